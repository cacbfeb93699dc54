"""Branch and price for fine gaps, such as the 0.01% of a settled plan, where a proof takes thousands of nodes.

`search` runs the tree and `branching` chooses its splits. `nodes` hands each node to `node_kernels`, which generates
columns with the pricing kernel and solves the master LP with `simplex`, all in compiled code. `solutions` reads the LP's
solution, and `cuts` finds the cover cuts that it breaks.
"""
