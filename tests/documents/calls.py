"""For each kind of call: a worked case, a day, a member, and what its notice must and must not say."""

# By kind: a worked case, the day, the member, what its notice says, and what is another member's own.
CALLS = {
    "cash-call": (
        "nasdaq/cash-call-used",
        "2025-03-06",
        "B",
        ["YOU PAY", "EUR 20,000,000.00 10 March 2025", "Schedule 4", "55,000,000.00"],
        ["Result for A", "Result for C"],
    ),
    "deficit": (
        "fund/nasdaq-collateral",
        "2025-02-14",
        "B",
        ["YOU PAY", "EUR 900,000.00 17 February 2025", "overdue releases EUR 19,100,000.00"],
        ["40,000,000.00"],
    ),
    # 200m is left after the loss assets, and B has 4,000m of the 10,000m of contributions and margin.
    "non-default-loss": (
        "ice/offset-recovery",
        "2025-03-04",
        "B",
        ["YOU PAY", "USD 80,000,000.00 5 March 2025", "investment loss", "split USD 200,000,000.00"],
        ["100,000,000.00", " 20,000,000.00", "5,000,000,000.00"],
    ),
    "termination": (
        "ice/termination-with-payers",
        "2025-03-05",
        "B",
        ["YOU PAY", "USD 50,000,000.00", "-50,000,000.00 0.00 -50,000,000.00"],
        ["300,000,000.00", "200,000,000.00"],
    ),
}
