"""The ways in and out: the command line, the web, and files. No rule lives here."""
