"""Distances on the globe, and the delay to expect over them."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from edgeplanner.domain.arrays import Floats

EARTH_RADIUS_KM = 6371.0
FIBRE_MS_PER_KM = 0.0049  # light in glass, at about two thirds of its speed in a vacuum

# Round-trip ms = offset + slope × km, fitted to WonderNetwork pings of July 2020 by least absolute deviations.
ROUND_TRIP_FITS = {"short": (5.3, 0.024), "north-america": (12.3, 0.0153), "europe": (6.7, 0.0221)}


def distance_km(lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike) -> Floats:
    """Great-circle distance. The arguments broadcast."""
    north_a, north_b = np.radians(lat_a), np.radians(lat_b)
    across = np.sin((np.radians(lon_b) - np.radians(lon_a)) / 2) ** 2
    haversine = np.sin((north_b - north_a) / 2) ** 2 + np.cos(north_a) * np.cos(north_b) * across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def one_way_delay_ms(km: ArrayLike, fit: str = "short") -> Floats:
    offset, slope = ROUND_TRIP_FITS[fit]
    return (offset + slope * np.asarray(km, np.float64)) / 2


def light_ms(lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike) -> Floats:
    """The least that a delay can be, one way: that of light in a straight fibre."""
    return FIBRE_MS_PER_KM * distance_km(lat_a, lon_a, lat_b, lon_b)
