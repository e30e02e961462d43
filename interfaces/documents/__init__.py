"""Notices and reports as PDF. The figures come from projections; only their wording and layout are here."""
