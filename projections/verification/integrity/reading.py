"""One pass over the entries, and what it finds. The walk goes as far as they make a history, the chain to their end."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

from ledger import Entry
from ledger.commands.evidence import EraseFile
from ledger.postings import TrialBalance
from ledger.state import State
from ledger.store.database import Mark
from ledger.store.drill_mark import DrillMark
from ledger.store.entries import Damaged
from ledger.store.log import NO_MARK, Log
from projections.verification.integrity.accepted import Accepted
from projections.verification.integrity.chain import Chain, Sighting
from projections.verification.integrity.damage import DamageFound
from projections.verification.integrity.folding import FoldingWalk, Onlooker
from projections.verification.integrity.footholds import Outset, catch_up
from projections.verification.integrity.lines import LineSource
from projections.verification.integrity.own_log import OwnLog
from projections.verification.integrity.totals import ImpliedOpenings
from projections.verification.integrity.walk import EntryWalk


@dataclass(slots=True, kw_only=True)
class Reading:
    """The lines ended at the entry `last`, with `hash`. They make a history up to the entry `followed`.

    `complete` says that this was the last of them, and `sound` is the last before any damage. `state` is what they add
    up to, if they were folded. `trial` holds their postings, and `evidence` those among them that give or erase some.
    """

    last: int
    hash: str
    followed: int
    sound: Mark
    state: State | None
    trial: TrialBalance
    sightings: dict[int, Sighting]
    evidence: list[Entry]
    drill: DrillMark | None
    complete: bool = True
    has_broken_link: bool = False
    damage: DamageFound = field(default_factory=DamageFound)
    unbalanced: list[int] = field(default_factory=list)
    openings: dict[int, str] = field(default_factory=dict)  # the seals of `ImpliedOpenings`

    @property
    def is_flawless(self) -> bool:
        return self.complete and not (self.has_broken_link or self.unbalanced or any(self.damage))


def read_through(
    source: LineSource,
    trusted: OwnLog,
    onlooker: Onlooker | None,
    wanted: Collection[int],
    outset: Outset | None = None,
    *,
    folds: bool,
) -> Reading:
    """`trusted` is empty, and is filled. The entries whose numbers are `wanted` are sighted."""
    damage = DamageFound()
    chain = Chain(source, damage, wanted, commands=folds)
    accepted = Accepted(trusted, damage, ImpliedOpenings(trusted.source if folds else None))
    folding = FoldingWalk(accepted, damage, onlooker) if folds else None
    walk = folding or EntryWalk(accepted)
    if outset:
        chain.begin_after(catch_up(trusted, outset))
        walk.begin_from(outset.foothold)
    evidence: list[Entry] = []
    complete = True
    try:
        walk.through(_noting_evidence(chain.entries(), evidence))
    except Damaged as found:
        complete = False
        # A correction reads earlier entries again, and would report a broken link a second time.
        if not chain.has_broken_link:
            damage.add(found)
    chain.finish()
    return Reading(
        last=chain.last,
        hash=chain.hash,
        followed=walk.followed,
        sound=last_whole(trusted, min([walk.followed, *(flaw.entry - 1 for flaw in damage)])),
        state=folding.state if folding else None,
        trial=accepted.trial,
        sightings=chain.sightings,
        evidence=evidence,
        drill=chain.drill,
        complete=complete,
        has_broken_link=chain.has_broken_link,
        damage=damage,
        unbalanced=accepted.unbalanced,
        openings=accepted.openings.seals,
    )


def last_whole(trusted: Log, number: int) -> Mark:
    """The last entry up to this number that does not leave a correction half known."""
    return trusted.whole(number) if number > 0 else NO_MARK


def _noting_evidence(entries: Iterable[Entry], evidence: list[Entry]) -> Iterator[Entry]:
    for entry in entries:
        if entry.evidence or entry.verb == EraseFile.verb:
            evidence.append(entry)
        yield entry
