"""Revision 2. Each file holds corrections, and what revision 1 did in their place, which may never change."""
