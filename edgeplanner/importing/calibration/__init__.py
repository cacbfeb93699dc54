"""From the samples of a delay log to the numbers of a case."""
