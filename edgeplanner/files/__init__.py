"""Case folders, plans and projects on disk, and the one reader that every input table goes through."""
