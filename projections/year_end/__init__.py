"""What an auditor asks about a whole period: how each balance moved, and which entries came late."""
