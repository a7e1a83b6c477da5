"""Fits the values that a sound recording reveals."""
