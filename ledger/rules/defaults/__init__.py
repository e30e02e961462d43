"""A default, from its declaration to the posting of who bears it."""
