"""Scores, tables, plots and the page."""
