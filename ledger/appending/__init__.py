"""Deciding an append: rows in, sealed entries out. Nothing here writes."""
