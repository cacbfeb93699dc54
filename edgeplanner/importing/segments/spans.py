"""A segment while it is being imported: what its file says, before any default is filled in."""

from __future__ import annotations

from dataclasses import dataclass, replace

from edgeplanner.domain.arrays import Floats
from edgeplanner.domain.case import Extra
from edgeplanner.importing.segments.routes import route_km


@dataclass(eq=False)
class Span:
    """None stands for what the file does not say."""

    start: int  # into the file's nodes, and into the layout's stops once it is laid out
    end: int
    row: int = 0  # 0 for a span that the import added
    id: str = ""
    name: str = ""
    route: Floats | None = None  # from start to end
    delay_ms: float | None = None
    spike_ms: float | None = None
    length_km: float | None = None
    capacity: float | None = None
    costs: tuple[float, ...] | None = None
    impacts: tuple[float, ...] | None = None
    risk_groups: tuple[str, ...] = ()
    in_service: bool = True
    extra: Extra = ()

    def part(self, start: int, end: int, route: Floats, whole_km: float) -> Span:
        """A stretch of this span, with its share of all that adds up along a span."""
        share = route_km(route) / whole_km

        def scaled(value: float | None) -> float | None:
            return None if value is None else float(f"{value * share:.4g}")

        return replace(
            self, start=start, end=end, route=route, delay_ms=scaled(self.delay_ms), spike_ms=scaled(self.spike_ms),
            length_km=scaled(self.length_km), costs=self.costs and tuple(scaled(cost) or 0.0 for cost in self.costs),
        )  # fmt: skip
