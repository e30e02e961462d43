"""The corrections that each revision of the rules made, each with the behaviour that it replaced."""
