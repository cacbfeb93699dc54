"""Branch and price for fine gaps, such as the 0.01% of a settled plan, where a proof takes thousands of nodes.

`search` runs the tree, `tree` holds its open nodes, and `branching` chooses its splits. `nodes` hands each node to
`node_kernels`, which generates columns in `tables` and solves the master LP with `simplex`, all in compiled code.
`solutions` reads the LP's solution, and `cuts` finds the cover cuts that it breaks. Plans come from `heuristics`, which
works on a large case in `districts`.
"""
