"""Three places in a ring, small enough to price by hand. The EN shares its place with a junction."""

import edgeplanner as ep

_LEVELS = {"costs": (3, 5), "impacts": (0.5, 0.9)}
_NO_LEVELS = {"costs": (0, 0), "impacts": (0, 0), "forbid_hardening": True}
RING = ep.Case(
    [
        ep.Site("A", "Alpha", "ap", 0, 0, demand=6),
        ep.Site("B", "Beta", "ap", 0, 1, demand=4),
        ep.Site("E", "Edge", "en", 1, 1, capacity=10),
        ep.Site("J", "", "junction", 1, 1),
    ],
    [
        ep.Link("A", "E", 5, 0, 0, **_NO_LEVELS, path=("S1", "S2")),
        ep.Link("B", "E", 2, 0, 0, **_NO_LEVELS, path=("S2",)),
    ],
    ep.Parameters(10, 1, 1),
    name="Ring",
    segments=[
        ep.Segment("S1", "A", "B", 8, **_LEVELS, min_delay_ms=1, route=((0, 0), (0.25, 0.5), (0, 1))),
        ep.Segment("S2", "J", "B", 4, **_LEVELS, min_delay_ms=2, risk_groups=("river",), name="Bridge"),
        ep.Segment("S3", "A", "E", 1, **_LEVELS, min_delay_ms=7, risk_groups=("river", "north side"), capacity=20),
    ],
)
PLAN = ep.Plan([("A", "E", 0, 6), ("B", "E", 0, 4)], [("S1", 1)])
