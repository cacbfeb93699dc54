"""The pricing subproblem: the cheapest levels and workloads for one AP alone, with a lower bound.

`pieces` lays out the AP's choices, `lagrangian` bounds a set of them, and `search` branches until the bound is met.
`enumeration` lists every column below a given cost instead.
"""
