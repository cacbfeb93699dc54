"""The stresses: how a scenario's random numbers become spikes on the links and segments."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from edgeplanner.domain.arrays import CaseArrays, Floats, Ints
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.wording import counted

STRESSES = {
    "spread": "Every link slows a little, by a random share of its largest spike.",
    "burst": "As many links as may spike at once, picked at random, spike in full.",
    "storm": "Spikes fall in full on the busy links, in a random order that favours the busiest.",
}
MAX_SCENARIOS = 1_000_000
# Sets these random numbers apart from those that a scheme draws from the same seed.
_STREAM = 0


@dataclass(frozen=True)
class StressOptions:
    """`load_effect` off is the paper's Case 1 (u = 0) and on its Case 2. `reroute` off holds the planned workload."""

    stress: str = "storm"
    scenarios: int = 1000
    seed: int = 0
    load_effect: bool = True
    reroute: bool = True

    def __post_init__(self) -> None:
        if self.stress not in STRESSES:
            raise InputError(f"There is no stress {self.stress!r}. Choose from {', '.join(STRESSES)}.")
        if not isinstance(self.scenarios, Integral) or not 1 <= int(self.scenarios) <= MAX_SCENARIOS:
            fix = f"Enter a whole number from 1 to {MAX_SCENARIOS:,}."
            raise InputError(f"There cannot be {self.scenarios} scenarios. {fix}")
        if not isinstance(self.seed, Integral) or int(self.seed) < 0:
            raise InputError(f"The seed cannot be {self.seed}. Enter a whole number, 0 or more.")

    @property
    def description(self) -> str:
        scenarios = counted(self.scenarios, f"{self.stress} scenario")
        workload = "solved again" if self.reroute else "held fixed"
        return f"{scenarios}, Case {2 if self.load_effect else 1}, workload {workload}, seed {self.seed}"


class Draw:
    """One scenario's random numbers. They depend on the seed and its number alone, so all plans meet the same ones.

    `reference` is the links' workload that a storm aims at. An item that can carry nothing takes no part.
    """

    def __init__(self, data: CaseArrays, options: StressOptions, reference: Ints, number: int) -> None:
        random = np.random.default_rng(np.random.SeedSequence(options.seed, spawn_key=(_STREAM, number)))
        self._stress, self._budget = options.stress, data.uncertainty_budget
        self._items = np.flatnonzero(data.item_loads(data.max_load))
        self._uniform = random.random(data.item_count)[self._items]
        if self._stress != "spread":
            weight = self._uniform * (data.deviation * data.item_loads(reference))[self._items]
            keys = (-self._uniform, -weight) if self._stress == "storm" else (-self._uniform,)
            self._items = self._items[np.lexsort(keys)]

    def spikes(self, exposure: Floats) -> Floats:
        """Each item's g, for a plan that leaves it `exposure`."""
        cap = exposure[self._items]
        spikes = np.zeros(len(exposure))
        if self._stress == "spread":
            total = self._uniform.sum()
            spikes[self._items] = cap * self._uniform * (self._budget / total if total > self._budget else 1)
        elif self._stress == "burst":
            spikes[self._items] = cap * np.clip(self._budget - np.arange(len(cap)), 0, 1)
        else:
            spikes[self._items] = np.clip(self._budget - (np.cumsum(cap) - cap), 0, cap)
        return spikes
