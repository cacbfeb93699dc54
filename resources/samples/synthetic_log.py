"""A made-up week of hourly one-way delays for a sample, with bad hours that a region shares and a few faults."""

from __future__ import annotations

from datetime import datetime, timedelta

import numpy as np

from edgeplanner.domain.case import Case
from edgeplanner.domain.geography import distance_km

START, HOURS = datetime(2025, 3, 3), 7 * 24
MEASURED_ENS = 7  # for each AP, the nearest
STORM_RADIUS_KM = 1400
# The EN at its middle, the first hour, its length in hours, and its peak as a multiple of a link's largest spike.
STORMS = (("DA", 38, 7, 4.0), ("NY", 87, 4, 2.5), ("DE", 112, 10, 5.0), ("SE", 150, 3, 3.0))
FAULTS = ("0", "-3.1", "0.2", "timeout")
FAULTY_SHARE = 0.002


def synthetic_log(case: Case, seed: int) -> str:
    random, hours = np.random.default_rng(seed), np.arange(HOURS)
    rows = []
    for ap in case.aps:
        links = sorted((link for link in case.links if link.ap == ap.id), key=lambda link: link.min_delay_ms)
        # Busiest in the AP's own evening.
        busy = (1 + np.cos((hours + ap.lon / 15 - 20) * np.pi / 12)) / 2
        storm = _storms_at(case, ap.lat, ap.lon)
        for link in links[:MEASURED_ENS]:
            share = random.beta(1.2, 6, HOURS) * (0.4 + 1.4 * busy) + storm * random.uniform(0.7, 1.1, HOURS)
            cells = [f"{delay:.1f}" for delay in link.min_delay_ms + link.max_deviation_ms * share]
            for hour in np.flatnonzero(random.random(HOURS) < FAULTY_SHARE):
                cells[hour] = FAULTS[random.integers(len(FAULTS))]
            rows += [(hour, link.ap, link.en, cell) for hour, cell in enumerate(cells)]
    lines = (f"{START + timedelta(hours=hour):%Y-%m-%d %H:%M},{ap},{en},{cell}\n" for hour, ap, en, cell in rows)
    return "timestamp,source,destination,delay_ms\n" + "".join(lines)


def _storms_at(case: Case, lat: float, lon: float) -> np.ndarray:
    """For each hour, the share of its largest spike that the storms add to a link from this place."""
    share = np.zeros(HOURS)
    for en, first, length, peak in STORMS:
        middle = case.site_by_id[en]
        nearness = np.exp(-((distance_km(lat, lon, middle.lat, middle.lon) / STORM_RADIUS_KM) ** 2))
        share[first : first + length] += peak * nearness * np.sin(np.pi * (np.arange(length) + 0.5) / length)
    return share
