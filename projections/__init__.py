"""The read side. Each view is a pure function from a history to typed rows.

answer = projections.view("balances", book.history("2025-03-04"), service="commodity")
"""

from projections.declaration import VIEWS, Answer, view

__all__ = ["VIEWS", "Answer", "view"]
