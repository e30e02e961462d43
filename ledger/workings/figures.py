"""The key of each figure that a working can hold, and who may read it. A key that has been stored is never reused."""

from ledger.workings.audiences import Audience, FigureKey

# The waterfall
LOSS_REACHING_LAYER = FigureKey("loss-reaching-layer", Audience.NOTICE)
TAKEN = FigureKey("taken", Audience.NOTICE)
RIVAL_LOSS = FigureKey("rival-loss", Audience.NOTICE)
MARGIN_REQUIREMENT = FigureKey("margin-requirement", Audience.NOTICE)
SERVICE_REQUIREMENTS = FigureKey("service-requirements", Audience.NOTICE)
REALISED_COLLATERAL = FigureKey("realised-collateral", Audience.NOTICE)
CONTRIBUTION_LEFT = FigureKey("contribution-left", Audience.NOTICE)
WHOLE_CONTRIBUTION = FigureKey("whole-contribution", Audience.NOTICE)
AVAILABLE_IN_TRANCHE = FigureKey("available-in-tranche", Audience.NOTICE)
LEFT_OF_DAY_CAP = FigureKey("left-of-day-cap", Audience.NOTICE)
LEFT_OF_WINDOW_CAP = FigureKey("left-of-window-cap", Audience.NOTICE)
LEFT_OF_DEFAULT_CAP = FigureKey("left-of-default-cap", Audience.NOTICE)
PROCEEDS_IN_HAND = FigureKey("proceeds-in-hand", Audience.NOTICE)
ATTACHMENT = FigureKey("attachment", Audience.NOTICE)
ABOVE_ATTACHMENT = FigureKey("above-attachment", Audience.NOTICE)
LEFT_OF_LIMIT = FigureKey("left-of-limit", Audience.NOTICE)
LEFT_ON_BASKET = FigureKey("left-on-basket", Audience.NOTICE)
PART_FOR_THIS_LOSS = FigureKey("part-for-this-loss", Audience.NOTICE)
RATE = FigureKey("rate", Audience.MEMBER)

# Calls
RESET_PERCENT = FigureKey("reset-percent", Audience.MEMBER)
VOTES_IN_FAVOUR = FigureKey("votes-in-favour", Audience.NOTICE)
VOTES_CAST = FigureKey("votes-cast", Audience.NOTICE)
MAJORITY = FigureKey("majority", Audience.NOTICE)

# Recoveries
RECOVERED = FigureKey("recovered", Audience.NOTICE)
RECOVERED_ON = FigureKey("recovered-on", Audience.MEMBER)
LEFT_FOR_ESTATE = FigureKey("left-for-estate", Audience.NOTICE)
OUTSTANDING_IN_SERVICE = FigureKey("outstanding-in-service", Audience.NOTICE)
SHARE_OF_SERVICE = FigureKey("share-of-service", Audience.NOTICE)
LEFT_FOR_LEVEL = FigureKey("left-for-level", Audience.NOTICE)

# Tools of last resort
LOSS_AFTER_ASSESSMENTS = FigureKey("loss-after-assessments", Audience.NOTICE)
ALL_GAINS = FigureKey("all-gains", Audience.NOTICE)
TOTAL_HAIRCUT = FigureKey("total-haircut", Audience.NOTICE)
CONTRACTS_TORN_UP = FigureKey("contracts-torn-up", Audience.NOTICE)
SUM_OF_POSITIONS = FigureKey("sum-of-positions", Audience.NOTICE)
GIVEN_PRICE = FigureKey("given-price", Audience.NOTICE)
QUOTE = FigureKey("quote", Audience.NOTICE)
MEAN_QUOTE = FigureKey("mean-quote", Audience.NOTICE)
OWED_TO_MEMBERS = FigureKey("owed-to-members", Audience.NOTICE)
FUNDS_AVAILABLE = FigureKey("funds-available", Audience.NOTICE)

# Non-default losses
LOSS_REACHING_TRANCHE = FigureKey("loss-reaching-tranche", Audience.NOTICE)
PART_BY_FUND_SIZE = FigureKey("part-by-fund-size", Audience.NOTICE)
HELD_IN_TRANCHE = FigureKey("held-in-tranche", Audience.NOTICE)
DEFAULTS_REACHING_TRANCHE = FigureKey("defaults-reaching-tranche", Audience.NOTICE)
USABLE_FOR_LOSS = FigureKey("usable-for-loss", Audience.NOTICE)

# Sizing
FUND_AMOUNT = FigureKey("fund-amount", Audience.CROWD)
GIVEN_FUND_SIZE = FigureKey("given-fund-size", Audience.CROWD)
COVER_ONE = FigureKey("cover-one", Audience.STAFF)
COVER_TWO = FigureKey("cover-two", Audience.STAFF)
HOUSE_CAPITAL = FigureKey("house-capital", Audience.NOTICE)
BUFFER = FigureKey("buffer", Audience.STAFF)
FLOOR = FigureKey("floor", Audience.NOTICE)
FUND_SIZE = FigureKey("fund-size", Audience.CROWD)
MISSING_EXPOSURES = FigureKey("missing-exposures", Audience.MEMBER, missing=True)
WINDOW = FigureKey("window", Audience.MEMBER)
SEGREGATED_PERCENT = FigureKey("segregated-percent", Audience.MEMBER)
ROUNDING_STEP = FigureKey("rounding-step", Audience.MEMBER)

# One party's calls
LEFT_OF_CALL_CAP_FOR_DEFAULT = FigureKey("left-of-call-cap-for-default", Audience.MEMBER)
LEFT_OF_CALL_CAP_FOR_PERIOD = FigureKey("left-of-call-cap-for-period", Audience.MEMBER)
LEFT_OF_CALL_CAP_FOR_WINDOW = FigureKey("left-of-call-cap-for-window", Audience.MEMBER)
REQUIREMENT = FigureKey("requirement", Audience.MEMBER)
USABLE = FigureKey("usable", Audience.MEMBER)
OPEN_CALLS = FigureKey("open-calls", Audience.MEMBER)
LEFT_OF_PERIOD_REPLENISHMENT = FigureKey("left-of-period-replenishment", Audience.MEMBER)
LEFT_TO_REPLENISH = FigureKey("left-to-replenish", Audience.MEMBER)
REALISED_SINCE_GUARANTEE = FigureKey("realised-since-guarantee", Audience.MEMBER)
INTEREST_BEARING = FigureKey("interest-bearing", Audience.MEMBER)

# One party's part in a tool of last resort
CUMULATIVE_FLOW = FigureKey("cumulative-flow", Audience.MEMBER)
HAIRCUT = FigureKey("haircut", Audience.MEMBER)
HAIRCUT_ADJUSTMENT = FigureKey("haircut-adjustment", Audience.MEMBER)
POSITION_WEIGHT = FigureKey("position-weight", Audience.MEMBER)
POSITION_CHANGE = FigureKey("position-change", Audience.MEMBER)

# One party's sizing
SUCCESSOR_OF = FigureKey("successor-of", Audience.NOTICE)
AVERAGE_MARGIN = FigureKey("average-margin", Audience.MEMBER)
AVERAGE_VOLUME = FigureKey("average-volume", Audience.MEMBER)
AVERAGE_OVER_DAYS = FigureKey("average-over-days", Audience.MEMBER)
NO_POSITIONS = FigureKey("no-positions", Audience.MEMBER)
PERCENT_OF_HIGHEST = FigureKey("percent-of-highest", Audience.MEMBER)
MISSING_MARGIN_DAYS = FigureKey("missing-margin-days", Audience.MEMBER, missing=True)
MISSING_VOLUME = FigureKey("missing-volume", Audience.MEMBER, missing=True)
MISSING_MARGIN = FigureKey("missing-margin", Audience.MEMBER, missing=True)
RETIRING = FigureKey("retiring", Audience.MEMBER)
SIZING_WEIGHT = FigureKey("sizing-weight", Audience.CROWD)
BINDING_FUND_AMOUNT = FigureKey("binding-fund-amount", Audience.CROWD)
SIZING_SHARE = FigureKey("sizing-share", Audience.MEMBER)
DISCOUNT = FigureKey("discount", Audience.CROWD)
ADJUSTMENT = FigureKey("adjustment", Audience.MEMBER)
MINIMUM = FigureKey("minimum", Audience.MEMBER)
