"""Fuzzing the file readers."""
