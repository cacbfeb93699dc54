"""The map page and the data that it draws, for the window and for reports. No Qt."""
