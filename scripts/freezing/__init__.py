"""Keeping what a release recorded and answered, so that later releases can be held to it."""
