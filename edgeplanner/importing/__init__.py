"""From the files that operators have to a case. `pipeline.import_network` is the one way in."""
