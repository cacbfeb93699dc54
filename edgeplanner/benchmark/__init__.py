"""Measure the methods against each other. Every run has a fresh process, so that its peak memory is its own."""
