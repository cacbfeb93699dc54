"""The plan as a table, and the check of a plan from a file."""
