"""The method `fast`: Dantzig–Wolfe decomposition by AP, over intervals of β, the worst case's one coupling number.

`search` is the place to start reading. It grows a `tree` of intervals (`spike_cost`, `bounds`) and splits
(`branching`). Each is bounded by a `relaxation`: column generation between a `master` LP over the `column_pool` and
`pricing`, whose compiled part is `subproblem`. `linking_rows` and `covers` are the rows that tie the APs together.
`rounding` and `heuristics` find plans, and `warm_state` and `bound_transfer` carry the work over an edit.

`fine` is a second, compiled tree over the same columns, for gaps that take thousands of nodes to prove.
"""
