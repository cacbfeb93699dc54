"""Seeded logs of a network whose true delays are known."""

from datetime import datetime, timedelta
from itertools import product

import numpy as np

from edgeplanner.domain.geography import distance_km

START = datetime(2025, 1, 6)
APS = {f"A{at}": (40 + at % 3 * 2.0, -100 + at * 1.5) for at in range(8)}
ENS = {"E0": (36.0, -99.0), "E1": (47.0, -95.0), "E2": (37.0, -88.0)}
PAIRS = list(product(APS, ENS))
SITES = "id,role,lat,lon\n" + "".join(
    f"{name},{role},{lat},{lon}\n" for role, sites in (("ap", APS), ("en", ENS)) for name, (lat, lon) in sites.items()
)


def true_minimum(ap, en):
    """Far slower than the estimate from distance that knows nothing of this network."""
    return 12 + 0.03 * float(distance_km(*APS[ap], *ENS[en]))


def true_spike(ap, en):
    return 6.0 + 2 * int(en[1])


def shares(hours, seed=0):
    """For each pair and hour, the share of its spike that it shows. The 5th percentile is 0 and the 95th is 1."""
    return np.maximum(np.random.default_rng(seed).uniform(-0.25, 1 + 1.25 / 19, (len(PAIRS), hours)), 0)


def delays(hours, seed=0):
    return {
        pair: true_minimum(*pair) + true_spike(*pair) * share
        for pair, share in zip(PAIRS, shares(hours, seed), strict=True)
    }


def log_text(series, step=timedelta(hours=1)):
    stamps = [str(START + at * step) for at in range(max(map(len, series.values())))]
    rows = (
        f"{stamp},{ap},{en},{value if isinstance(value, str) else f'{value:.3f}'}\n"
        for (ap, en), values in series.items()
        for stamp, value in zip(stamps, values, strict=False)
    )
    return "timestamp,source,destination,delay_ms\n" + "".join(rows)
