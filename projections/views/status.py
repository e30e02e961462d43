from collections.abc import Iterator
from datetime import date

from ledger import History
from projections.declaration import FUND, Filters, Note, declare
from projections.findings import agenda, banking, data, notices, resources
from projections.findings.finding import LEVELS, Finding

SUBJECTS = (
    data.revision,
    agenda.open_losses,
    banking.instructions,
    agenda.payments,
    banking.suspense,
    agenda.decisions,
    agenda.calculations,
    notices.unsent,
    resources.shortfalls,
    resources.cover,
    resources.funds,
    resources.capital,
    agenda.periods,
    data.market_data,
    data.risk_data,
)


@declare(Finding, group=FUND, sections=("level", "topic", "service", "currency"), extras=("clause",))
def status(history: History, options: Filters) -> Iterator[Finding | Note]:
    """The morning screen: what is overdue, due or awaiting a decision, what falls short, and what data is stale."""
    findings = [finding for subject in SUBJECTS for finding in subject(history.state)]
    findings += notices.retractions(history)
    topics = list(dict.fromkeys(finding.topic for finding in findings))
    yield from sorted(
        findings,
        key=lambda f: (LEVELS.index(f.level), topics.index(f.topic), f.service, f.currency, f.due or date.max, f.party),
    )
    hidden = [f for f in findings if not f.service and f.level != "notice" and options.member in (None, f.party)]
    if options.service and hidden:
        yield Note(f"Findings that belong to no one service are left out: {len(hidden)}.")
