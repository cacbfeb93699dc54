"""Backbones in every format become the same segments, and nothing in them is misread in silence."""

import json

import numpy as np
import pytest

from edgeplanner import InputError, evaluate, solve
from edgeplanner.domain.paths import with_cut
from edgeplanner.domain.provenance import origin_of
from edgeplanner.files.case_folder import read_case_folder, write_case_folder
from edgeplanner.importing.api import import_network
from edgeplanner.importing.dropped_files import sort_files
from edgeplanner.importing.options import Match
from edgeplanner.importing.segments.routes import MOST_POINTS
from edgeplanner.importing.sources import Source
from edgeplanner.optimize.limits import MAX_SEGMENTS

AT = {"A": (50.0, 4.0), "B": (50.0, 6.0), "C": (50.0, 8.0), "D": (52.0, 6.0)}
EDGES = [("A", "B"), ("B", "C"), ("B", "D"), ("C", "D")]
SITES = "id,lat,lon,role\nA,50,4,ap\nB,50,6,ap\nC,50,8,en\nD,52,6,ap\n"
PATHS = {"A": ("S1", "S2"), "B": ("S2",), "D": ("S4",)}
EDGE_LIST = "from,to\nA,B\nB,C\nB,D\nC,D\n"


def point(name):
    return {"type": "Point", "coordinates": AT[name][::-1]}


def line(*stops):
    return {"type": "LineString", "coordinates": [AT.get(stop, stop)[::-1] for stop in stops]}


def features(*pairs):
    listed = [{"type": "Feature", "geometry": shape, "properties": properties} for shape, properties in pairs]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def placemark(name, shape):
    corners = [shape["coordinates"]] if shape["type"] == "Point" else shape["coordinates"]
    text = " ".join(f"{lon},{lat},0" for lon, lat in corners)
    kind = shape["type"]
    return f"<Placemark><name>{name}</name><{kind}><coordinates>{text}</coordinates></{kind}></Placemark>"


def each(template, items):
    return "".join(template.format(*item) for item in items)


NODES = [(name, *at) for name, at in AT.items()]
WHOLE_NETWORKS = {
    "net.graphml": '<graphml><key id="y" for="node" attr.name="Latitude"/>'
    + '<key id="x" for="node" attr.name="Longitude"/>'
    + "<graph>"
    + each('<node id="{}"><data key="y">{}</data><data key="x">{}</data></node>', NODES)
    + each('<edge id="0" source="{}" target="{}"/>', EDGES)
    + "</graph></graphml>",
    "net.gml": "graph [\n"
    + each('node [ id "{}" Latitude {} Longitude {} ]\n', NODES)
    + each('edge [ source "{}" target "{}" ]\n', EDGES)
    + "]",
    "node_link.json": json.dumps(
        {
            "nodes": [{"id": name, "lat": lat, "lon": lon} for name, lat, lon in NODES],
            "links": [{"source": one, "target": other} for one, other in EDGES],
        }
    ),
    "sndlib.txt": "NODES (\n"
    + each("{0} ( {2} {1} )\n", NODES)
    + ")\nLINKS (\n"
    + each("S{} ( {} {} ) 0 0 0 0 ( 40 1 )\n", [(number, *edge) for number, edge in enumerate(EDGES, 1)])
    + ")\n",
    "ofds.json": json.dumps(
        {
            "networks": [
                {
                    "nodes": [{"id": name, "location": point(name)} for name in AT],
                    "spans": [{"start": one, "end": other, "route": line(other, one)} for one, other in EDGES],
                }
            ]
        }
    ),
    "map.geojson": features(*((point(name), {"id": name}) for name in AT), *((line(*edge), {}) for edge in EDGES)),
    "map.kml": "<kml><Document>"
    + "".join(placemark(name, point(name)) for name in AT)
    + "".join(placemark("Untitled path", line(*edge)) for edge in EDGES)
    + "</Document></kml>",
}
ONLY_EDGES = {
    "edges.csv": EDGE_LIST,
    "both_ways.csv": EDGE_LIST + "B,A\nC,B\nD,B\nD,C\n",
    "spans.geojson": features(*((line(b, a), {"start": a, "end": b, "owners": [{"id": 1}]}) for a, b in EDGES)),
    "nested_spans.geojson": features(*((line(a, b), {"start": {"id": a}, "end": {"id": b}}) for a, b in EDGES)),
    "routes.geojson": features(*((line((AT[a][0] + 0.02, AT[a][1]), b), {}) for a, b in EDGES)),
}


@pytest.fixture
def backbone(run, save):
    def import_with(text, sites=SITES, name="edges.csv", chosen=(), **options):
        return run(sites, backbone=Source(save(name, text), chosen), **options)

    return import_with


def paths(case):
    return {case.site_by_id[link.ap].name: link.path for link in case.links}


def ends(case):
    return [(case.site_by_id[each.start].name, case.site_by_id[each.end].name) for each in case.segments]


@pytest.mark.parametrize("name", WHOLE_NETWORKS)
def test_one_file_gives_the_sites_and_the_segments(name, run, save):
    path = save(name, WHOLE_NETWORKS[name])
    rule = ("en", Match("placemark" if "kml" in name else None, "C"))
    imported = run(path, backbone=Source(path), role_rules=(rule,))
    assert (ends(imported.case), paths(imported.case), imported.skipped) == (EDGES, PATHS, {})


@pytest.mark.parametrize("name", [*ONLY_EDGES, *WHOLE_NETWORKS])
def test_a_backbone_is_laid_over_a_list_of_sites(name, backbone):
    case = backbone((ONLY_EDGES | WHOLE_NETWORKS)[name], name=name).case
    assert (ends(case), paths(case), len(case.sites)) == (EDGES, PATHS, 4)
    for segment in case.segments:
        assert not segment.route or segment.route[0] == pytest.approx(AT[segment.start], abs=0.03)


def test_a_topology_still_gives_only_delays(run, save):
    assert run(SITES, topology=Source(save("edges.csv", EDGE_LIST))).case.segments == ()
    with pytest.raises(InputError, match="--backbone"):
        run(SITES, topology=Source(save("routes.geojson", ONLY_EDGES["routes.geojson"])))


def test_the_defaults_are_marked_and_make_hardening_pay(save, tmp_path):
    case = import_network(save("sites.csv", SITES), backbone=save("edges.csv", EDGE_LIST))
    origins = [origin_of(case.segments[0], name) for name in ("costs", "impacts", "max_deviation_ms", "min_delay_ms")]
    assert origins == ["default", "default", "default", "estimated"]
    prices = [segment.costs[0] for segment in case.segments]
    assert prices[0] == prices[1] < prices[2] < prices[3]  # 143, 143, 222 and 263 km
    assert case.links[0].min_delay_ms == pytest.approx(0.1 + 2 * 143 * 1.5 * 0.005, abs=0.01)
    result = solve(case)
    assert result.plan.levels["S2"] >= 1 and "S3" not in result.plan.levels
    assert evaluate(case, result.plan).cost < solve(case.with_settings(budget=0)).cost
    write_case_folder(case, tmp_path / "case")
    again = read_case_folder(tmp_path / "case")
    assert (again.sites, again.links, again.segments) == (case.sites, case.links, case.segments)


def test_what_the_file_says_of_a_segment_is_used(backbone):
    imported = backbone(
        "id,from,to,name,rtt (ms),jitter,capacity,SRLG,status,cost_1,cost_2,owner\n"
        "n,A,B,North,4,1.5,400,bridge; duct 7,operational,10,30,us\n"
        "e,B,C,East,,0.5,,bridge,planned,20,50,\n"
        "x,B,D,,6,1,300,,,,,\n"
        "y,C,D,,8,3,300,,,12,40,\n",
        demand=50,
    )
    north, east, unpriced, _ = imported.case.segments
    assert (north.name, north.min_delay_ms, north.max_deviation_ms, north.capacity) == ("North", 2, 1.5, 400)
    assert (north.risk_groups, north.costs, north.extra) == (("bridge", "duct 7"), (10, 30), (("owner", "us"),))
    assert north.origins == (("impacts", "default"),)
    assert (east.in_service, east.capacity, east.min_delay_ms) == (False, None, pytest.approx(2, abs=0.01))
    assert origin_of(unpriced, "costs") == "default" and 10 < unpriced.costs[0] < 20
    assert (imported.link("A", "C").path, imported.link("A", "C").min_delay_ms) == (("n", "x", "y"), 9)
    assert imported.design.findings.accounts[-1].unused == ("owner",)


def test_a_capacity_is_not_set_against_a_demand_that_was_made_up(backbone):
    text = "from,to,capacity\nA,B,1\nB,C,10\nC,D,100\n"
    imported = backbone(text)
    assert {segment.capacity for segment in imported.case.segments} == {None}
    assert "--backbone-column 'capacity=capacity'" in imported.warnings
    chosen = backbone(text, chosen=(("capacity", "capacity"),))
    assert [segment.capacity for segment in chosen.case.segments] == [1, 10, 100]


def test_a_length_along_the_fibre_sets_the_delay(backbone):
    case = backbone("from,to,km\nA,B,400\nB,C,143\nC,D,300\n").case
    assert [segment.min_delay_ms for segment in case.segments] == pytest.approx([2, 143 * 1.5 * 0.005, 1.5], abs=0.01)


def test_nodes_that_are_no_site_become_junctions(backbone):
    imported = backbone("from,to\nA,x\nx,y\ny,C\nC,D\nD,B\nD,nowhere\n", drop=(Match(None, "D"),))
    junctions = {site.id: site for site in imported.case.sites if site.role == "junction"}
    assert [junctions[name].lon for name in "xyD"] == pytest.approx([16 / 3, 20 / 3, 6], abs=0.01)
    assert [origin_of(junctions[name], "lat") for name in "xD"] == ["estimated", "given"]
    assert "placed among their neighbours: x, y" in imported.warnings
    assert "nowhere" in imported.skipped[7] and len(junctions) == 3
    assert paths(imported.case) == {"A": ("S1", "S2", "S3"), "B": ("S5", "S4")}


def test_a_fork_gets_no_demand_unless_it_is_given_a_role(backbone):
    sites = "id,name,lat,lon\nA,Ath,50,4\nB,fork,50,6\nC,Cochem,50,8\nD,Forkhill,52,6\n"
    rules = (("en", Match(None, "C")),)
    assert [ap.id for ap in backbone(EDGE_LIST, sites, role_rules=rules).case.aps] == ["A", "D"]
    assert len(backbone(EDGE_LIST, sites, role_rules=(*rules, ("ap", Match(None, "B")))).case.aps) == 3


def test_a_site_off_the_backbone_gets_an_assumed_segment(backbone):
    imported = backbone("from,to\nA,B\nB,C\n")
    assert paths(imported.case)["D"] == ("access-D", "S2")
    assert "does not reach 1 site" in imported.warnings and "D (222 km)" in imported.warnings


def test_a_parallel_edge_is_a_spare_and_a_loop_is_left_out(backbone):
    imported = backbone("from,to,delay\nA,B,3\nB,A,2\nB,B,1\nB,C,2\nC,D,2\n")
    assert imported.link("A", "C").path == ("S2", "S3") and list(imported.skipped) == [4]
    rerouted = with_cut(imported.case, ["S2"]).links[0]
    assert (rerouted.path, rerouted.min_delay_ms) == (("S1", "S3"), 5)


def test_a_long_route_is_simplified_and_keeps_its_length(backbone):
    turns = np.linspace(0, 1, 5000)
    winding = list(zip(50 + 0.2 * np.sin(40 * np.pi * turns), 4 + 2 * turns, strict=True))
    routes = features((line(*winding), {}), (line("B", "C"), {}), (line("C", "D"), {}))
    segment = backbone(routes, name="routes.geojson").case.segments[0]
    assert 40 < len(segment.route) <= MOST_POINTS and (segment.route[0], segment.route[-1]) == (AT["A"], AT["B"])
    assert segment.min_delay_ms == pytest.approx(0.005 * 80 * 0.2 * 111.2, rel=0.02)


def test_routes_are_joined_at_their_ends_and_along_their_way(backbone):
    spur = [line("D", (51, 7))["coordinates"], line((50, 7), (51, 7))["coordinates"]]
    routes = features((line("A", "C"), {"delay": 8}), ({"type": "MultiLineString", "coordinates": spur}, {}))
    case = backbone(routes, name="routes.geojson").case
    assert ends(case) == [("A", "B"), ("B", "Junction 1"), ("Junction 1", "C"), ("D", "Junction 1")]
    assert [segment.min_delay_ms for segment in case.segments[:3]] == pytest.approx([4, 2, 2], abs=0.01)


def test_a_cable_that_branches_is_several_segments(backbone):
    arms = [line(name, (51, 6))["coordinates"] for name in "ABCD"]
    routes = features(({"type": "MultiLineString", "coordinates": arms}, {"id": "cable"}))
    case = backbone(routes, name="routes.geojson").case
    assert paths(case) == {"A": ("cable", "cable-3"), "B": ("cable-2", "cable-3"), "D": ("cable-4", "cable-3")}


def test_routes_across_a_town_are_not_taken_for_sites(run, save):
    at = {"A": (50, 4), "B": (50.01, 4), "C": (50.01, 4.02)}
    points = [({"type": "Point", "coordinates": at[name][::-1]}, {"id": name}) for name in at]
    path = save("town.geojson", features(*points, (line(at["A"], at["B"]), {}), (line(at["B"], at["C"]), {})))
    case = run(path, backbone=Source(path), role_rules=(("en", Match(None, "C")),)).case
    assert paths(case) == {"A": ("S1", "S2"), "B": ("S2",)}


def test_pieces_that_each_have_an_edge_node_are_planned_with_a_warning(backbone):
    imported = backbone("from,to\nB,C\nA,D\n", role_rules=(("en", Match(None, "D")),))
    assert [link.key for link in imported.case.links] == [("A", "D"), ("B", "C")]
    assert "in 2 pieces" in imported.warnings


def test_an_edge_list_as_people_type_it_gives_the_same_backbone(backbone):
    imported = backbone("from,to,km,srlg\nA,B,200,Brücke\nb,C,200,Bru\u0308cke\nＢ,D,300,\nc,d,350,\n,,1050,\n")
    assert paths(imported.case) == PATHS and len(imported.case.sites) == 4
    assert {segment.risk_groups for segment in imported.case.segments} == {("Brücke",), ()}
    assert "edges.csv names no ends in row 6" in imported.warnings


def test_paths_with_no_segments_left_are_pointed_out(backbone, tmp_path):
    write_case_folder(backbone(EDGE_LIST).case, tmp_path / "case")
    segments, notes = tmp_path / "case" / "segments.csv", []
    segments.write_bytes(segments.read_bytes().splitlines()[0])
    assert not read_case_folder(tmp_path / "case", on_note=notes.append).segments
    assert "segments.csv has no rows, so the column path" in " ".join(notes)


def test_dropped_files_with_drawn_routes_are_meant_as_segments(save):
    providers = {"networkProviders": [{"id": "1", "name": "Telecom"}]}
    nodes = save("nodes.geojson", features(*((point(name), {"id": name} | providers) for name in AT)))
    spans = save(
        "spans.geojson", features(*((line(*pair), {"start": pair[0], "end": pair[1]} | providers) for pair in EDGES))
    )
    network = {
        "nodes": [{"id": name, "location": point(name)} for name in AT],
        "spans": [{"start": start, "end": end, "route": line(start, end)} for start, end in EDGES],
    }
    whole, bare = save("whole.json", json.dumps({"networks": [network]})), save("edges.csv", EDGE_LIST)
    inputs = sort_files([spans, nodes, whole, bare], lambda _: None)
    assert (inputs.sites, inputs.routes, inputs.topologies) == ([nodes], [spans, whole], [bare])


def test_uuids_give_way_to_short_ids_and_are_kept(backbone):
    ids = [f"cf8771da-4f48-4763-a1f6-0ccb152f746{at}" for at in range(len(EDGES))]
    case = backbone("id,from,to\n" + "".join(f"{key},{a},{b}\n" for key, (a, b) in zip(ids, EDGES, strict=True))).case
    assert paths(case) == PATHS
    assert [segment.extra for segment in case.segments] == [(("given id", key),) for key in ids]


NODE_LINK = json.loads(WHOLE_NETWORKS["node_link.json"])


@pytest.mark.parametrize(
    ("text", "row", "words"),
    [
        ("from,to\nB,C\nA,D\n", 3, "in pieces: no segments lead from A, D to an EN.*143 km, from A to B.*--both"),
        ("from,to\nA,B\nB,C\nx,y\ny,z\nz,x\n", 4, "in pieces: nothing joins x"),
        ("id,from,to\np,A,B\nq,B,C\np,C,D\n", 4, "'p' is used in row 2 too. Give each segment"),
        ("from,to,delay\nA,B,2\nB,C,-2\nC,D,3\n", 3, "delay"),
        ("from,to\nA,B\nB,\nC,D\n", 3, "cell is empty. Name the node"),
        ("from,to,cost_1,cost_3\nA,B,1,2\n", 1, "no column cost_2"),
        (json.dumps(NODE_LINK | {"links": [*NODE_LINK["links"], {"source": "A", "target": "Z"}]}), 5, "'Z'.*Correct"),
        (features((line("A", "B"), {}), (line((5e6, 4e5), (6e6, 5e5)), {})), 2, "not in degrees"),
        (features((line("A", "B"), {}), ({"type": "LineString", "coordinates": [[1], [2]]}, {})), 2, "cannot be read"),
        ("from,to\n" + "A,B\n" * (MAX_SEGMENTS + 1), MAX_SEGMENTS + 2, "at most 2,000 segments.*--topology"),
    ],
    ids=["pieces", "adrift", "repeated", "negative", "no end", "levels", "unknown", "projected", "broken", "size"],
)
def test_a_bad_backbone_is_refused_with_its_file_row_and_fix(text, row, words, backbone):
    with pytest.raises(InputError, match=words) as raised:
        backbone(text, name="net.txt")
    assert "net.txt" in raised.value.file and raised.value.row == row
