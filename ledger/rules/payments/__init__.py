"""Money that settles a claim, or comes back from an estate, an insurer or a bank."""
