"""The parameters on the left of the window."""
