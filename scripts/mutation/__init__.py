"""Mutation testing: small faults are put into the rules, one at a time, to see whether a test notices."""
