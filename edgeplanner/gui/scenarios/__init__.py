"""Keeping scenarios side by side, and comparing two."""
