"""The Network tab: what is it based on?"""
