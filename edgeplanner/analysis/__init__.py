"""What a plan is worth: stress tests, comparison, sweeps and explanation. No Qt."""
