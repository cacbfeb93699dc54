"""Cases, plans and results as immutable values, and their exact pricing. No Qt, no solver, no files."""
