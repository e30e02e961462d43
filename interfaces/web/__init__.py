"""The web console and the HTTP API. A server keeps no state of its own: all of it is in the book's database."""
