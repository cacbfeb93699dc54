"""The `fast` method: Dantzig–Wolfe by AP, with intervals of the worst case's one coupling number."""
