"""Measure the methods against each other. Every run has a fresh process, so that its peak memory is its own.

`runs` measures one solve, `edits` a solve after an edit, and `checkouts` a solve by another version, which it runs
through `probe`. `timing_tables` lays the results out.
"""
