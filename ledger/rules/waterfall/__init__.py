"""The waterfall: from a position and some losses to who bears what. It reads the state and changes nothing."""
