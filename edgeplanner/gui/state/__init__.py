"""What the panels follow, and the work that runs beside them. Nothing here is a widget."""
