"""ISO 20022 payment initiation: orders to pay (pain.001) and to collect (pain.008), and the replies (pain.002)."""
