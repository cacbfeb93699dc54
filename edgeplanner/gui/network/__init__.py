"""Editing sites and links."""
