"""How large the fund and the house's capital must be, and each member's part."""
