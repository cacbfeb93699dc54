"""The Risk tab: will it hold?"""
