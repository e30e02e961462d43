"""What a tool of last resort has raised for a default, used as far as the loss needs it."""

from ledger.money import pro_rata
from ledger.rulebook.layers import BackstopLayer
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run, applies
from ledger.state.rounds import Draw


@applies(BackstopLayer)
def _backstop(run: Run, layer: BackstopLayer, claims: list[Claim]) -> None:
    for claim in claims:
        raised = claim.case.backstops.get(claim.service, {}).get(layer.name, {})
        amount = min(claim.open, sum(raised.values()) - claim.covered.get(layer.name, 0))
        if amount <= 0:
            continue
        shares = pro_rata(amount, raised)
        method = "Split by what each party has paid or had withheld for this default."
        run.note(layer, claim, method, {}, amount=amount, weights=raised, results=shares)
        for party, share in shares.items():
            # Cash-call money arrived after the position was taken, so it is drawn from outside it.
            draws = (Draw(claim.service, layer.tranche, "", share),) if layer.tranche else ()
            run.bear(claim, layer.name, party, share, draws)
