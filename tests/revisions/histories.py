"""Histories that the first revision of the rules and the second decide differently."""

from tests.rules.journals import bare, members

# Two members each miss 4m at a failed bank, but B's is known only after a first recovery of 2m. Revision 1 splits a
# second recovery of 3m by what is left (2 to 4). By the original payments, the 5m is 2.5m each.
BANK = (
    members("fo", A="1m", B="1m"),
    "02-04 record-missed-payment A - 4m bank=X currency=EUR; 02-05 recover-from-bank - - 2m bank=X currency=EUR",
    "02-06 record-missed-payment B - 4m bank=X currency=EUR",
)
SECOND_RECOVERY = "02-07 recover-from-bank - - 3m bank=X currency=EUR ref=second"
PLEDGED = (members("exchange", A="10m"), "pledge A - 50m")
ONE_MARGIN = (
    "set-rate currency=SEK rate=10",
    members("commodity", A="50m"),
    members("financial", A="500m"),
    bare("commodity", "D"),
    bare("financial", "D"),
    "declare-default D; record-collateral D - 40m currency=EUR",
    "record-loss D commodity 50m margin=30m; record-loss D financial 500m",
)
