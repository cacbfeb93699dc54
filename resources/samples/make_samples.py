"""Make the sample cases in resources/samples. The same script always gives the same files.

    python resources/samples/make_samples.py [FOLDER]

Places and instance sizes are facts. Delays are estimated from distance, and everything else is drawn at random,
the log of delays included.
"""

from __future__ import annotations

import argparse
import csv
import gzip
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from synthetic_log import synthetic_log

from edgeplanner.domain.case import Case, Link, Parameters, Site
from edgeplanner.domain.geography import distance_km, one_way_delay_ms
from edgeplanner.domain.provenance import Provenance
from edgeplanner.domain.units import Units
from edgeplanner.files.case_folder import write_case_folder
from edgeplanner.files.csv_export import csv_bytes
from edgeplanner.importing.calibration.remembered_log import SAMPLE_PREFIX

SEED = 1
EC2_VCPUS = {"m5.2xlarge": 8, "m5.4xlarge": 16, "m5.8xlarge": 32, "m5.12xlarge": 48, "m5.16xlarge": 64}
NOTES = (
    "Delays, demands, capacities and costs are illustrative, and none of them is Equinix's data. {summary} Delays are "
    "estimated from distance, and the other numbers are drawn at random. Coordinates are from GeoNames (CC BY 4.0)."
)
NO_UNITS = Units()
LOG_NAME = "synthetic_delays.csv.gz"
MADE_UP = {
    "ap": ("demand", "unmet_penalty", "max_delay_ms", "max_unmet_share"),
    "en": ("capacity",),
    "link": ("max_deviation_ms", "load_impact", "costs", "impacts"),
    "parameters": ("budget", "uncertainty_budget", "delay_penalty"),
}


class Place(NamedTuple):
    code: str  # Equinix's code for a metro, and the IATA code for any other city
    name: str
    lat: float
    lon: float


def _read_places() -> dict[str, Place]:
    """The coordinates are those of each city in GeoNames."""
    with Path(__file__).with_name("sample_places.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return {row["code"]: Place(row["code"], row["name"], float(row["lat"]), float(row["lon"])) for row in rows}


PLACES = _read_places()


class Levels(NamedTuple):
    extra_costs: tuple[float, ...]  # over the first level's
    impacts: tuple[float, ...]
    names: tuple[str, ...] = ()


PAPER_LEVELS = Levels((0, 0.2, 0.4), (0.1, 0.5, 0.9))
DIMINISHING_LEVELS = Levels((0, 1.5, 3.5), (0.5, 0.75, 0.9), ("Priority queue", "Backup path", "Dedicated fibre"))


@dataclass(frozen=True)
class Recipe:
    name: str
    summary: str
    aps: str
    ens: str
    delay_fit: str
    parameters: Parameters
    spare_capacity: float
    spike_ms: tuple[float, float]
    max_delay_ms: float = 15
    load_impact: float = 0.1
    levels: Levels = PAPER_LEVELS
    units: Units = NO_UNITS
    has_log: bool = False


RECIPES = {
    "paper": Recipe(
        "The paper's setting",
        "Ten areas and ten edge nodes at Equinix metros, with the default parameters of Cheng, Nguyen, Trieu and "
        "Nguyen (arXiv 2407.06142). The paper's own instances are not public.",
        aps="NY PH DC BO TR CH DTW PIT CMH CLT",
        ens="NY PH DC BO TR CH MT OT AT CU",
        delay_fit="short",
        parameters=Parameters(),
        spare_capacity=1.7,
        spike_ms=(1, 4),
    ),
    "americas": Recipe(
        "Equinix Americas",
        "Thirty cities served from fifteen Equinix metros in North America. Each level of hardening costs more and "
        "adds less than the one before.",
        aps="NY LA CH DA MI SE OT VA WI BO SFO PDX BOI LAS PHX SLC ABQ ELP SAT OKC "
        "MCI MSP STL MSY BNA DTW CLT JAX PIT BIL",
        ens="DC NY CH DA SV LA SE AT MI DE HO TR MT CL MO",
        delay_fit="north-america",
        parameters=Parameters(budget=100, uncertainty_budget=45),
        spare_capacity=1.5,
        spike_ms=(2, 12),
        max_delay_ms=30,
        load_impact=0.01,
        levels=DIMINISHING_LEVELS,
        units=Units("k$", "vCPU", "month"),
        has_log=True,
    ),
    "europe": Recipe(
        "Equinix Europe",
        "Twenty cities served from ten Equinix metros in Europe. Each level of hardening costs more and adds less "
        "than the one before.",
        aps="LD PA MD DB LS BA MA HE MU HH BER VIE PRG BUD CPH OSL ROM LYS BRU RIX",
        ens="LD AM FR PA MD ML ZH SK WA DB",
        delay_fit="europe",
        parameters=Parameters(budget=65, uncertainty_budget=35),
        spare_capacity=1.5,
        spike_ms=(2, 12),
        max_delay_ms=25,
        load_impact=0.01,
        levels=DIMINISHING_LEVELS,
    ),
}


def make_case(name: str, recipe: Recipe) -> Case:
    random = np.random.default_rng(SEED)
    aps = [_access_point(PLACES[code], recipe, random) for code in recipe.aps.split()]
    metros = [PLACES[code] for code in recipe.ens.split()]
    typical_capacity = recipe.spare_capacity * sum(ap.demand for ap in aps) / len(metros)
    ens = [_edge_node(place, typical_capacity * random.uniform(0.75, 1.15), random) for place in metros]
    links = [_link(ap, en, recipe, random) for ap in aps for en in ens]
    log = (("delays", f"{SAMPLE_PREFIX}{name}/{LOG_NAME}"), ("times", "one-way"))
    return Case(
        (*aps, *ens),
        tuple(links),
        recipe.parameters,
        level_names=recipe.levels.names,
        name=recipe.name,
        notes=NOTES.format(summary=recipe.summary),
        units=recipe.units,
        provenance=Provenance(choices=log if recipe.has_log else ()),
    )


def _access_point(place: Place, recipe: Recipe, random: np.random.Generator) -> Site:
    return Site(
        f"AP-{place.code}",
        place.name,
        "ap",
        place.lat,
        place.lon,
        demand=int(random.integers(40, 61)),
        unmet_penalty=round(random.uniform(40, 50), 2),
        max_delay_ms=recipe.max_delay_ms,
    )


def _edge_node(place: Place, wanted_vcpus: float, random: np.random.Generator) -> Site:
    """Instances of random sizes are added until the node is large enough."""
    counts, vcpus = dict.fromkeys(EC2_VCPUS, 0), 0
    while vcpus < wanted_vcpus:
        fitting = [name for name, size in EC2_VCPUS.items() if size < wanted_vcpus - vcpus + min(EC2_VCPUS.values())]
        chosen = fitting[random.integers(len(fitting))]
        counts[chosen] += 1
        vcpus += EC2_VCPUS[chosen]
    instances = " + ".join(f"{count} × {name}" for name, count in counts.items() if count)
    return Site(place.code, place.name, "en", place.lat, place.lon, capacity=vcpus, extra=(("instances", instances),))


def _link(ap: Site, en: Site, recipe: Recipe, random: np.random.Generator) -> Link:
    delay = float(one_way_delay_ms(distance_km(ap.lat, ap.lon, en.lat, en.lon), recipe.delay_fit))
    first_cost = random.uniform(1, 1.05)
    return Link(
        ap.id,
        en.id,
        round(delay, 2),
        round(random.uniform(*recipe.spike_ms), 2),
        recipe.load_impact,
        tuple(round(first_cost + extra, 3) for extra in recipe.levels.extra_costs),
        recipe.levels.impacts,
        delay_source="estimated",
    )


def _origins() -> bytes:
    """A row with no id and no value marks every number of its kind."""
    rows = ((kind, "", field, "default", "") for kind, fields in MADE_UP.items() for field in fields)
    return csv_bytes(("kind", "id", "field", "origin", "value"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description="Make the sample cases.")
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).resolve().parent)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for name, recipe in RECIPES.items():
        case, beside = make_case(name, recipe), {"origins.csv": _origins()}
        if recipe.has_log:
            beside[LOG_NAME] = gzip.compress(synthetic_log(case, SEED).encode(), mtime=0)
        write_case_folder(case, folder / name, beside=beside)


if __name__ == "__main__":
    main()
