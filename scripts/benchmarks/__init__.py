"""Default Ledger beside its peers, on a seeded book of ten years. `scripts/benchmark` runs them."""
