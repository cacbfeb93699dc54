"""The main window: its layout, menus, files and safety nets."""
