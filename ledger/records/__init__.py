"""What a book keeps in memory between entries: plain records, which `state` changes and `derived` reads."""
