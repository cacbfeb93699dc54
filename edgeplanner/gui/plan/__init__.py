"""The Plan tab: what do I buy, and why?"""
