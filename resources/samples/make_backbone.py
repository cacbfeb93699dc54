"""Make the sample `backbone`. The same script always gives the same files.

    pip install topohub==1.5.1
    python resources/samples/make_backbone.py [FOLDER]

The cities, and which of them are joined, are facts from the Internet Topology Zoo. Everything else is made up.
"""

from __future__ import annotations

import argparse
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from edgeplanner.domain.backbone import Backbone
from edgeplanner.domain.case import Case, Link, Parameters, Segment, Site
from edgeplanner.domain.units import Units
from edgeplanner.files.case_folder import write_case_folder
from edgeplanner.files.csv_export import csv_bytes

SEED = 1
TOPOLOGY = "topozoo/Bics"
NOTES = (
    "Delays, demands, capacities and costs are illustrative, and none of them is BICS's data. Nor are the edge nodes "
    "and the risk groups. Thirty-three cities share the fibre of a European backbone, whose segments are what is "
    "hardened. The cities and segments are those of BICS in the Internet Topology Zoo (Knight, Nguyen, Falkner, "
    "Bowden and Roughan, 2011; CC BY 4.0), by way of TopoHub, with some names respelt."
)
SPELLINGS = {"Ljubjana": "Ljubljana", "Praha": "Prague", "Roma": "Rome", "Kiev": "Kyiv"}
EDGE_NODES = ("Frankfurt", "London", "Paris", "Milan", "Budapest", "Madrid")
RISK_GROUPS = {
    "Channel": ("Brussels London", "London Paris"),
    "Alps": ("Milan Zurich", "Rome Zurich"),
    "Rhine valley": ("Frankfurt Strasbourg", "Frankfurt Zurich"),
    "Danube": ("Bratislava Vienna", "Bratislava Budapest"),
}
LEVEL_NAMES = ("Priority queue", "Protected wavelength", "Dedicated fibre")
LEVEL_PRICES, LEVEL_IMPACTS = (1, 2.5, 4.5), (0.5, 0.75, 0.9)
PARAMETERS = Parameters(budget=400, uncertainty_budget=20, delay_penalty=0.2, purchase_life=3)
LINKS_PER_AP = 3
ACCESS_MS = 0.5
MADE_UP = {
    "ap": ("demand", "unmet_penalty", "max_delay_ms", "max_unmet_share"),
    "en": ("role", "capacity"),
    "link": ("max_deviation_ms", "load_impact", "costs", "impacts"),
    "segment": ("max_deviation_ms", "costs", "impacts"),
    "parameters": ("budget", "uncertainty_budget", "delay_penalty"),
}


def make_case(cities: Mapping[str, tuple[float, float]], spans: Sequence[tuple[str, str]]) -> Case:
    """`cities` has the latitude and longitude of each name."""
    random = np.random.default_rng(SEED)
    aps = [Site(name, name, "ap", *at, demand=int(random.integers(20, 81))) for name, at in sorted(cities.items())]
    usual_capacity = 1.5 * sum(ap.demand for ap in aps) / len(EDGE_NODES)
    ens = [
        Site(f"{name}-EN", name, "en", *cities[name], capacity=round(usual_capacity * random.uniform(0.8, 1.2), -1))
        for name in EDGE_NODES
    ]
    ruler = Backbone(aps, ())
    pairs = sorted(map(sorted, spans))
    segments = [_segment(f"S{number}", *pair, ruler, random) for number, pair in enumerate(pairs, 1)]
    backbone = Backbone([*aps, *ens], segments)
    links = {ap: sorted((_link(ap, en, backbone) for en in ens), key=lambda link: link.min_delay_ms) for ap in aps}
    spikes = {segment.id: segment.max_deviation_ms for segment in segments}
    return Case(
        (*(replace(ap, max_delay_ms=_limit(links[ap], spikes)) for ap in aps), *ens),
        tuple(link for ap in aps for link in links[ap][:LINKS_PER_AP]),
        PARAMETERS,
        level_names=LEVEL_NAMES,
        name="A European backbone",
        notes=NOTES,
        segments=tuple(segments),
        units=Units("k€", "Gb/s", "year"),
    )


def _segment(name: str, start: str, end: str, ruler: Backbone, random: np.random.Generator) -> Segment:
    bare = Segment(name, start, end, round(random.uniform(1, 6), 1), (), ())
    first_price = (6 + 0.008 * ruler.length_km(bare)) * random.uniform(0.9, 1.1)
    return replace(
        bare,
        costs=tuple(round(first_price * times, 1) for times in LEVEL_PRICES),
        impacts=LEVEL_IMPACTS,
        risk_groups=tuple(group for group, members in RISK_GROUPS.items() if f"{start} {end}" in members),
    )


def _link(ap: Site, en: Site, backbone: Backbone) -> Link:
    """A link has no spike of its own, and so nothing to harden."""
    path = backbone.quickest_path(ap.id, en.id) or ()
    delay, nothing = round(ACCESS_MS + backbone.path_delay_ms(path), 2), (0.0,) * len(LEVEL_PRICES)
    return Link(ap.id, en.id, delay, 0, 0, nothing, nothing, forbid_hardening=True, delay_source="estimated", path=path)


def _limit(links: Sequence[Link], spikes: Mapping[str, float]) -> float:
    """Loose enough for either of its two nearest ENs with nothing bought, so that most what-ifs have a plan."""
    worst = max(link.min_delay_ms + sum(spikes[name] for name in link.path) for link in links[:2])
    return max(20, 5 * int(np.ceil(worst / 5)))


def main() -> None:
    import topohub

    parser = argparse.ArgumentParser(description="Make the sample on a real backbone.")
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).resolve().parent)
    graph = topohub.get(TOPOLOGY)
    names = {node["id"]: SPELLINGS.get(node["name"], node["name"]) for node in graph["nodes"]}
    cities = {names[node["id"]]: (node["pos"][1], node["pos"][0]) for node in graph["nodes"]}
    case = make_case(cities, [(names[edge["source"]], names[edge["target"]]) for edge in graph["edges"]])
    # A row with no id and no value marks every number of its kind.
    rows = ((kind, "", field, "default", "") for kind, fields in MADE_UP.items() for field in fields)
    origins = csv_bytes(("kind", "id", "field", "origin", "value"), rows)
    write_case_folder(case, parser.parse_args().folder / "backbone", beside={"origins.csv": origins})


if __name__ == "__main__":
    main()
