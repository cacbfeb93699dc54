"""The robust model as Pyomo MILPs.

`decisions` has the variables and limits that the whole models share. `published` adds the paper's worst cases to it,
and `split_levels` those of the plain MILP with segments. `restricted` stands apart: it is e-RDDU on the few choices
that the decomposition has left, and knows no segments.
"""
