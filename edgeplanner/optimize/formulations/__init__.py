"""The robust model as Pyomo MILPs."""
