"""From the files that operators have to a case. `pipeline` has the steps."""
