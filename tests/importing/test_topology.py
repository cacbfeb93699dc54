import pytest

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.geography import distance_km, one_way_delay_ms
from edgeplanner.importing.options import Match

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
