import pytest

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.geography import distance_km, one_way_delay_ms
from edgeplanner.importing.options import Match
from edgeplanner.importing.readers.topology import read_topology
from edgeplanner.importing.sources import Source

# West reaches East only by way of North, and Isle reaches nothing.
NODES = [("West", 40, -100), ("Nörth", 44, -98), ("East", 40, -96), ("East", 39, -96), ("Isle", 38, -98)]
EDGES = [(0, 1), (0, 1), (1, 2), (2, 3)]
EAST_IS_THE_EN = {"role_rules": (("en", Match(None, "2")),)}
DETOUR_MS = one_way_delay_ms(2 * distance_km(40, -100, 44, -98))


def gml(nodes=NODES, edges=EDGES):
    places = ["" if lat is None else f"Latitude {lat} Longitude {lon}" for _, lat, lon in nodes]
    parts = [f'node [ id {at} label "{node[0]}" {places[at]} ]' for at, node in enumerate(nodes)]
    parts += [f"edge [ source {a} target {b} {' '.join(rest)} ]" for a, b, *rest in edges]
    return "graph [\n" + "\n".join(parts) + "\n]"


def graphml(nodes=NODES, edges=EDGES):
    keys = [
        f'<key id="d{at}" for="node" attr.name="{name}"/>' for at, name in enumerate(("label", "Latitude", "Longitude"))
    ]
    data = ["".join(f'<data key="d{at}">{value}</data>' for at, value in enumerate(node) if value) for node in nodes]
    parts = [f'<node id="{at}">{values}</node>' for at, values in enumerate(data)]
    parts += [f'<edge source="{a}" target="{b}"/>' for a, b in edges]
    return f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{"".join(keys)}<graph>{"".join(parts)}</graph></graphml>'


@pytest.mark.parametrize("form", [gml, graphml])
def test_delays_follow_shortest_paths(run, save, form):
    imported = run(save(f"net.{form.__name__}", form()), **EAST_IS_THE_EN)
    assert [site.name for site in imported.case.aps] == ["West", "Nörth", "East", "Isle"]
    assert imported.link("0", "2").min_delay_ms == pytest.approx(DETOUR_MS, abs=1e-3)
    assert imported.link("0", "2").delay_source == "estimated"
    assert "joins 1 AP to no EN, such as Isle" in imported.warnings
    assert "Parallel edges" in imported.notes


def test_a_node_with_no_position_is_no_site_but_still_carries_paths(run, save):
    imported = run(save("net.gml", gml([NODES[0], ("Hub", None, None), *NODES[2:4]])), **EAST_IS_THE_EN)
    assert (imported.skipped, imported.warnings) == ({2: "It has no coordinates."}, "")
    straight = one_way_delay_ms(distance_km(40, -100, 40, -96))
    assert imported.link("0", "2").min_delay_ms == pytest.approx(straight, abs=0.01)


def test_stated_edge_delays_are_used_and_the_shortest_parallel_edge_counts(run, save):
    edges = [(0, 1, "delay 9"), (0, 1, "delay 4"), (1, 2, "delay 3")]
    assert run(save("net.gml", gml(NODES[:3], edges)), **EAST_IS_THE_EN).link("0", "2").min_delay_ms == 7


def test_a_topology_with_no_coordinates_needs_a_site_list(run, save):
    path = save("net.graphml", graphml([(name, None, None) for name, _, _ in NODES[:3]], EDGES[:3]))
    with pytest.raises(InputError, match="nodes have no coordinates"):
        run(path)
    sites = "id,name,role,lat,lon\nW,west,ap,40,-100\nN,Nörth,ap,44,-98\nE,East,en,40,-96\n"
    assert run(sites, topology=path).link("W", "E").min_delay_ms == pytest.approx(DETOUR_MS, abs=1e-3)
    with pytest.raises(InputError, match="no label is the id or name"):
        run("lat,lon\n40,-100\n", topology=path)


def test_other_sites_join_at_the_nearest_node(run, save):
    imported = run("id,role,lat,lon\nA,ap,39,-100\nE,en,40,-96\n", topology=save("net.gml", gml()))
    km = distance_km(39, -100, 40, -100) + 2 * distance_km(40, -100, 44, -98)
    assert imported.link("A", "E").min_delay_ms == pytest.approx(one_way_delay_ms(km), abs=1e-3)


def test_an_edge_delay_has_its_unit_and_a_node_out_of_reach_is_named(run, save):
    nodes = "".join(f'<node id="{name}"><data key="n">{name}</data></node>' for name in ("A", "Near", "Isle"))
    keys = '<key id="n" for="node" attr.name="label"/><key id="d" for="edge" attr.name="latency (us)"/>'
    edge = '<edge source="A" target="Near"><data key="d">7000</data></edge>'
    topology = save("net.graphml", f"<graphml>{keys}<graph>{nodes}{edge}</graph></graphml>")
    imported = run("id,role,lat,lon\nA,ap,40,-100\nNear,en,41,-99\nIsle,en,42,-98\n", topology=topology)
    assert [(link.en, link.min_delay_ms) for link in imported.case.links] == [("Near", 7)]
    assert "joins no AP to Isle" in imported.warnings


LINE = "id,role,lat,lon\nA,ap,50,8\nE,en,51,9\n"


@pytest.mark.parametrize(
    "text",
    [
        "A-End,Z-End,Delay (us),Carrier\nA,hub,3000,x\nhub,E,4000,y\n",
        "from,to,rtt\nA,hub,6\nhub,E,8\n",
        '{"nodes": [{"id": "A"}, {"id": "hub"}, {"id": "E"}],'
        '"edges": [{"source": "A", "target": "hub", "delay": "3ms"},{"source": "hub", "target": "E", "delay": "4ms"}]}',
        '{"nodes": [{"name": "A"}, {"name": "hub"}, {"name": "E"}], "links": [{"source": 0, "target": 1, '
        '"propagationDelayInMs": 3}, {"source": 1, "target": 2, "propagationDelayInMs": 4}]}',
        gml(
            [("A", None, None), ("hub", 0, 0), ("E", None, None)],
            [(0, 1, "LinkDelay 3"), (0, 1), (1, 2, "LinkDelay 4")],
        ),
    ],
    ids=["circuits", "round trips", "node-link", "d3", "gml"],
)
def test_delays_on_edges_under_their_usual_names(run, save, text):
    assert run(LINE, topology=Source(save("net.txt", text))).link("A", "E").min_delay_ms == 7


def test_an_edge_with_no_delay_is_estimated_from_the_others_and_says_so(run, save):
    nodes = [("A", 40, -100), ("B", 41, -100), ("E", 43, -100)]
    imported = run(save("net.gml", gml(nodes, [(0, 1, "delay 5"), (1, 2)])), **EAST_IS_THE_EN)
    assert imported.link("0", "2").min_delay_ms == pytest.approx(15, abs=0.01)
    assert "no delay for 1 edge of 2" in imported.warnings


def test_jitter_adds_up_along_a_path(run, save):
    edges = Source(save("net.csv", "from,to,delay,jitter\nA,hub,3,1\nhub,E,4,0.5\n"))
    assert run(LINE, topology=edges).link("A", "E").max_deviation_ms == 1.5


@pytest.mark.parametrize(
    ("heading", "value", "km"),
    [("dist", 200, 200), ("length", 2e5, 200), ("miles", 100, 160.9344), ("length", 1, None)],
)
def test_a_length_counts_if_it_fits_the_map(save, heading, value, km):
    path = save("net.gml", gml([("A", 50, 8), ("E", 51, 9)], [(0, 1, f'id "e1" {heading} {value} owner "Acme"')]))
    topology = read_topology(Source(path), lambda _: None)
    (edge,) = topology.edges
    assert (edge.id, edge.length_km, edge.attributes["owner"]) == ("e1", pytest.approx(km), "Acme")
    assert topology.findings.readings[1].unused == ((heading,) if km is None else ()) + ("owner",)


def test_sndlib_demands_are_offered_and_pixels_are_no_degrees(run, save):
    nodes = "".join(
        f'<node id="{n}"><coordinates><x>{x}</x><y>50</y></coordinates></node>' for n, x in (("A", 8), ("B", 9))
    )
    ends = "<source>A</source><target>B</target>"
    text = f"""<network xmlns="http://sndlib.zib.de/network"><networkStructure>
        <nodes coordinatesType="geographical">{nodes}</nodes><links><link id="L1">{ends}</link></links>
        </networkStructure><demands><demand id="D">{ends}<demandValue>12.0</demandValue></demand></demands></network>"""
    path = save("net.xml", text)
    assert "--column 'demand=demand_sent'" in run(path).warnings and "shortest paths in net.xml" in run(path).notes
    assert run(path, (("demand", "demand_sent"),)).case.aps[0].demand == 12
    with pytest.raises(InputError, match="nodes have no coordinates"):
        run(save("drawn.xml", text.replace("geographical", "pixel")))
