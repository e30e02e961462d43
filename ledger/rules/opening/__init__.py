"""The position with which a book opens: members, holdings, old defaults, obligations, and the totals that check it."""
