"""Entries, their hash chain, and the disposable index and snapshots, on SQLite or PostgreSQL."""
