"""The geometry of drawn routes. A route has a row of latitude and longitude for each point."""

from __future__ import annotations

import heapq
from collections.abc import Sequence

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.domain.geography import EARTH_RADIUS_KM, distance_km

MOST_POINTS = 60

_KM_PER_DEGREE = np.radians(EARTH_RADIUS_KM)
_UNSEEN_SHARE = 0.002  # of a route's length: a smaller bend does not show on a map of it
_JOINT_KM = 0.05
_DIGITS = 5


def km_apart(first: Floats, second: Floats) -> Floats:
    """Between points or rows of points, which broadcast."""
    return distance_km(first[..., 0], first[..., 1], second[..., 0], second[..., 1])


def route_km(route: Floats) -> float:
    return float(km_apart(route[:-1], route[1:]).sum())


def chained(parts: Sequence[Floats], across_gaps: bool) -> list[Floats]:
    """The parts of one feature, joined end to end wherever just two of them meet."""
    ends = np.array([part[[0, -1]] for part in parts])
    is_left, routes = np.ones(len(parts), bool), []
    while is_left.any():
        first = int(is_left.argmax())
        route, is_left[first] = parts[first], False
        while is_left.any():
            gaps = km_apart(route[[0, -1], None, None], ends[None])
            if not across_gaps:
                gaps[np.count_nonzero(gaps <= _JOINT_KM, axis=(1, 2)) != 2] = np.inf
            gaps[:, ~is_left] = np.inf
            side, part, end = map(int, np.unravel_index(gaps.argmin(), gaps.shape))
            if np.isinf(gaps[side, part, end]):
                break
            onward, is_left[part] = parts[part][::-1] if end else parts[part], False
            route = np.vstack([route, onward] if side else [onward[::-1], route])
        routes.append(route)
    return routes


def simplified(route: Floats) -> tuple[tuple[float, float], ...]:
    """Douglas–Peucker, largest bend first, so that it can stop at MOST_POINTS."""
    plane, tolerance = _in_km(route, route[len(route) // 2]), _UNSEEN_SHARE * route_km(route)
    kept = [0, len(route) - 1]
    bends: list[tuple[float, int, int, int]] = []

    def look_between(first: int, last: int) -> None:
        if last - first > 1:
            offsets, _ = _offsets(plane[first + 1 : last], plane[first], plane[last])
            if offsets.max() > tolerance:
                heapq.heappush(bends, (-offsets.max(), first, first + 1 + int(offsets.argmax()), last))

    look_between(*kept)
    while bends and len(kept) < MOST_POINTS:
        _, first, middle, last = heapq.heappop(bends)
        kept.append(middle)
        look_between(first, middle)
        look_between(middle, last)
    return tuple((lat, lon) for lat, lon in route[sorted(kept)].round(_DIGITS).tolist())


def cut_at(route: Floats, point: Floats) -> tuple[float, Floats, Floats]:
    """How many km the route passes from a point, and the route before and after it does."""
    plane = _in_km(route, point)
    offsets, along = _offsets(np.zeros(2), plane[:-1], plane[1:])
    at = int(offsets.argmin())
    nearest = _wrapped(route[at] + along[at] * _wrapped(route[at + 1] - route[at]))
    return float(offsets[at]), np.vstack([route[: at + 1], nearest]), np.vstack([nearest, route[at + 1 :]])


def _wrapped(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180


def _in_km(points: Floats, origin: Floats) -> Floats:
    """A flat map that is true near the origin."""
    return _wrapped(points - origin) * _KM_PER_DEGREE * np.array([1, np.cos(np.radians(origin[0]))])


def _offsets(point: Floats, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """The distance from a point to a straight piece, and the share along it at which that is least. They broadcast."""
    piece = end - start
    along = (((point - start) * piece).sum(axis=-1) / np.maximum((piece**2).sum(axis=-1), 1e-18)).clip(0, 1)
    return np.linalg.norm(point - start - along[..., None] * piece, axis=-1), along
