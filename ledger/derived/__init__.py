"""What follows from the records and the instant asked about. Nothing here changes a record."""
