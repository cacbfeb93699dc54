"""The What if tab: what would change it?"""
