"""One file for each kind of layer: its keys in a rulebook file, its traits, and how it covers a loss."""
