"""A small backbone. Denver and Dallas reach Chicago through a junction, and Denver has a longer way of its own."""

from edgeplanner.domain.case import Case, Link, Segment, Site
from edgeplanner.domain.plan import Plan

_LEVELS = (1, 2), (0.5, 0.9)

BACKBONE = Case(
    (
        Site("den", "Denver", "ap", 39.74, -104.98, demand=10),
        Site("dal", "Dallas", "ap", 32.78, -96.81, demand=20),
        Site("chi", "Chicago", "ap", 41.85, -87.65, demand=5),
        Site("kc", "Kansas City", "junction", 39.1, -94.58),
        Site("CH", "Chicago", "en", 41.85, -87.65, capacity=100),
    ),
    (
        Link("den", "CH", 9, 1, 0.01, *_LEVELS, path=("S1", "S3"), delay_source="measured"),
        Link("dal", "CH", 8, 1, 0.01, *_LEVELS, path=("S2", "S3")),
    ),
    segments=(
        Segment("S1", "den", "kc", 2, *_LEVELS, min_delay_ms=5),
        Segment("S2", "dal", "kc", 2, *_LEVELS, min_delay_ms=4),
        Segment("S3", "kc", "chi", 2, *_LEVELS, min_delay_ms=3, capacity=50, risk_groups=("river",)),
        Segment("S4", "den", "chi", 4, *_LEVELS, min_delay_ms=10, route=((41.85, -87.65), (44, -96), (39.74, -104.98))),
    ),
)
PLAN = Plan([("den", "CH", 0, 10), ("dal", "CH", 0, 20)], [("S2", 1), ("S3", 2)])
