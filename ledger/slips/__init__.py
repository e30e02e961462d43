"""Looking over new rows for what people get wrong, and noting what the rows change.

Nothing here is a rule. It never runs on a recorded entry and changes no event, so it may be tightened freely.
"""
