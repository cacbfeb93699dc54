"""Widgets, words and colours that every tab shares."""
