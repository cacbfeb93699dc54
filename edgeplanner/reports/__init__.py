"""A result in words, tables and files, for people who were not at the screen. No Qt."""
