"""The key of each method by which a working reaches its result. A key that has been stored is never reused."""

# The layers of the waterfall
BY_MARGIN_REQUIREMENT = "by-margin-requirement"
OWN_SERVICE_FIRST = "own-service-first"
PART_OF_SHARED_FUND = "part-of-shared-fund"
WITHIN_TRANCHE_AND_CAPS = "within-tranche-and-caps"
ALL_THAT_IS_LEFT = "all-that-is-left"
WITHIN_CAP = "within-cap"
FROM_PROCEEDS = "from-proceeds"
ABOVE_ATTACHMENT = "above-attachment"
BY_JUNIORISED_WEIGHT = "by-juniorised-weight"
BY_HOLDING = "by-holding"
BY_HOLDING_AT_DECLARATION = "by-holding-at-declaration"
BY_REQUIREMENT_AT_DECLARATION = "by-requirement-at-declaration"
BY_REQUIREMENT = "by-requirement"
AFTER_EARLIER_REQUESTS = "after-earlier-requests"
BY_PLEDGE = "by-pledge"
BY_AMOUNT_RAISED = "by-amount-raised"
LESS_WRITTEN_OFF = "less-written-off"
PAID_BY_THE_HOUSE = "paid-by-the-house"

# Calls
DEFICIT = "deficit"
REPLENISHMENT = "replenishment"
CASH_CALL = "cash-call"
INTEREST = "interest"

# Recoveries
BY_OUTSTANDING = "by-outstanding"
BEFORE_THE_ESTATE = "before-the-estate"
REST_TO_ESTATE = "rest-to-estate"
BY_MISSED_PAYMENT = "by-missed-payment"
BY_ORIGINAL_PAYMENT = "by-original-payment"

# Tools of last resort
GAINS_HAIRCUT = "gains-haircut"
TERMINATION_DISCOUNT = "termination-discount"
TEAR_UP_EXCHANGE = "tear-up-exchange"
TEAR_UP_BILATERAL = "tear-up-bilateral"
TEAR_UP_NETTED = "tear-up-netted"

# Non-default losses
BY_FUND_SIZE = "by-fund-size"
BY_CONTRIBUTION_AND_MARGIN = "by-contribution-and-margin"
EXCESS_BY_SHARE = "excess-by-share"
RECOVERY_BY_PAYMENT = "recovery-by-payment"
RECOVERY_BY_ARREARS = "recovery-by-arrears"

# Sizing
HIGHEST_AVERAGE = "highest-average"
PERCENT_OF_AVERAGE = "percent-of-average"
FUND_BY_MARGIN = "fund-by-margin"
FUND_BY_MARGIN_WITH_DISCOUNT = "fund-by-margin-with-discount"
FUND_BY_MARGIN_AND_VOLUME = "fund-by-margin-and-volume"
FUND_BY_MARGIN_AND_VOLUME_WITH_DISCOUNT = "fund-by-margin-and-volume-with-discount"

# Riders, which qualify a method
SHARED_BETWEEN_LOSSES = "shared-between-losses"
OVERFLOW_TO_OTHERS = "overflow-to-others"
MODEL_IS_ASSUMED = "model-is-assumed"
