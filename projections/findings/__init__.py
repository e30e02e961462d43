"""What the morning screen reports, a file to a subject."""
