"""Site lists in many shapes: every list and sheet is used or named, and positions come out the right way round."""

# ruff: noqa: E501  (an input reads best with the lines that its tool writes)
import json
import re
import zipfile

import openpyxl
import pytest

from edgeplanner.domain.errors import InputError
from edgeplanner.importing.site_list import read_site_list
from edgeplanner.importing.sources import Source

TWO = {"Lyon": (45.76, 4.84), "Graz": (47.07, 15.44)}
LYON, GRAZ = ({"name": name, "lat": lat, "lon": lon} for name, (lat, lon) in TWO.items())
HEADER = ["name", "lat", "lon"]
ROWS = [[name, *position] for name, position in TWO.items()]


@pytest.fixture
def read(save):
    def read_sites(content, name="sites.txt", **choices):
        if isinstance(content, dict | list):
            content = json.dumps(content)
        sites = read_site_list(
            Source(save(name, content) if isinstance(content, str) else content, **choices), None, lambda _: None
        )
        sites.require_places()
        return sites

    return read_sites


def positions(sites, digits=2):
    return {place.name: (round(place.lat, digits), round(place.lon, digits)) for place in sites.places}


def warnings(sites):
    return " ".join(sites.findings.to_check)


def point(site):
    return {"type": "Point", "coordinates": [site["lon"], site["lat"]]}


def features(crs=None, **properties):
    listed = [
        {"type": "Feature", "properties": {"name": s["name"], **properties}, "geometry": point(s)} for s in (LYON, GRAZ)
    ]
    return {
        "type": "FeatureCollection",
        "crs": crs and {"type": "name", "properties": {"name": crs}},
        "features": listed,
    }


@pytest.mark.parametrize(
    "content",
    [
        {"west": [LYON], "east": [GRAZ], "tags": ["a", "b"]},
        {"regions": [{"name": "West", "lat": 46, "lon": 2, "sites": [LYON]}, {"name": "East", "lat": 48, "lon": 19, "sites": [GRAZ]}]},
        {"name": "Map", "center": {"lat": 1, "lon": 2}, "lat": 46.1, "lon": 9.1, "markers": [LYON, GRAZ]},
        [{**site, "racks": [{"id": 1}, {"id": 2}, {"id": 3}]} for site in (LYON, GRAZ)],
        {"eu": {"Lyon": {"lat": 45.76, "lon": 4.84}}, "at": {"Graz": {"lat": 47.07, "lon": 15.44}}},
        {"Lyon": [45.76, 4.84], "Graz": [47.07, 15.44]} | {"Oslo": [59.9, 10.7], "Turku": [60.5, 22.3]},
        {"name": {"0": "Lyon", "1": "Graz"}, "lat": {"0": 45.76, "1": 47.07}, "lon": {"0": 4.84, "1": 15.44}},
        {"range": "A1:C3", "values": [HEADER, *ROWS]},
        {"results": [{"name": s["name"], "geometry": point(s), "status": {"name": "Connected"}} for s in (LYON, GRAZ)]},
        {"features": [{"attributes": {"NAME": s["name"]}, "geometry": {"x": s["lon"], "y": s["lat"]}} for s in (LYON, GRAZ)]},
        {"nodes": [{"id": s["name"], "pos": [s["lon"], s["lat"]]} for s in (LYON, GRAZ)], "edges": []},
        features(LAT=1.5, Longitude=2.5),
        features("urn:ogc:def:crs:EPSG::6668"),
        "\n".join(json.dumps(feature) for feature in features()["features"]),
        'name,.geo\nLyon,"{""type"":""Point"",""coordinates"":[4.84,45.76]}"\nGraz,SRID=4258;POINT(15.44 47.07)\n',
        '<gpx><wpt lat="45.76" lon="4.84"><name>Lyon</name></wpt><wpt lat="47.07" lon="15.44"><name>Graz</name></wpt></gpx>',
        "name  lat    lon\nLyon  45.76  4.84\nGraz  47.07  15.44\n",
        'name,lat,lon,geom\nLyon,1.5,2.5,POINT (4.84 45.76)\nGraz,1.5,2.5,"POLYGON ((15.43 47.06, 15.45 47.06, 15.45 47.08, 15.43 47.08, 15.43 47.06))"\n',
        'name,coordinates\nLyon,"[4.84, 45.76]"\nGraz,"[15.44, 47.07]"\n',
        "Lyon 45.76 4.84\nGraz 47.07 15.44\n",
        "France\nname,lat,lon\nLyon,45.76,4.84\n\nAustria\nSite,Longitude,Latitude\nGraz,15.44,47.07\n",
        "Author,Planning\nYear,2025\nStatus,Draft\n\nname,lat,lon\nLyon,45.76,4.84\n\nGraz,47.07,15.44\n\nfrom,to,km\nLyon,Graz,820\n",
        "name,lat,lon,,name,lat,lon\nLyon,45.76,4.84,,Graz,47.07,15.44\n",
    ],
    ids=range(23),
)  # fmt: skip
def test_shapes(read, content):
    sites = read(content)
    assert {name: at for name, at in positions(sites).items() if name not in ("Oslo", "Turku")} == TWO
    assert not sites.findings.skipped


def test_several_lists_are_named_and_one_can_be_chosen(read):
    document = {"aps": [LYON], "edge_nodes": [GRAZ], "owners": [{"org": "Acme", "capacity": 1999}]}
    sites = read(document)
    assert [place.cells[sites.columns["role"]] for place in sites.places] == ["ap", "en"]
    assert "sites in aps (1), edge_nodes (1)" in warnings(sites) and "owners was not used" in warnings(sites)
    assert list(positions(read(document, sheet="aps"))) == ["Lyon"]


def test_sheets_are_pooled_joined_or_named(read, workbook):
    path = workbook(
        _Old=[[*HEADER, "role", "demand"], ["Oslo", 59.9, 10.7, "ap", 1]],
        Sites=[HEADER, *ROWS],
        Copy=[HEADER, *ROWS],
        Load=[["Site", "Demand", "Remark"], ["graz", 70, "peak"], ["Lyon", 30], ["Bonn", 5]],
        RTT=[["from", "to", "rtt"], ["Lyon", "Graz", 20]],
    )
    sites = read(path)
    assert {place.name: place.numbers for place in sites.places} == {"Lyon": {"demand": 30}, "Graz": {"demand": 70}}
    for sentence in (
        "Old was not used: it is hidden",
        "Copy was not used: it repeats",
        "RTT was not used: it holds delays",
    ):
        assert sentence in warnings(sites)
    assert list(positions(read(path, sheet="Old"))) == ["Oslo"]


def test_hidden_rows_are_named(read, workbook):
    book = openpyxl.load_workbook(path := workbook(Sites=[HEADER, *ROWS]))
    book.active.row_dimensions[3].hidden = True
    book.save(path)
    assert (positions(read(path)), "1 hidden row, read like the others: 3" in warnings(read(path))) == (TWO, True)


@pytest.mark.parametrize(("stored", "demand"), [("", None), ("0", None), ("400", 400)])
def test_a_formula_needs_its_stored_result(read, workbook, tmp_path, stored, demand):
    made = workbook(Sites=[[*HEADER, "demand"], [*ROWS[0], "=200*2"]])
    with zipfile.ZipFile(made) as old, zipfile.ZipFile(path := tmp_path / "stored.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"</f><v ?/>|</f><v></v>", f"</f><v>{stored}</v>".encode(), old.read(name)))
    if demand:
        assert read(path).places[0].numbers == {"demand": demand}
    else:
        with pytest.raises(InputError, match="row 2, column demand: The cell holds a formula"):
            read(path)
        assert read(path, columns=(("demand", ""),)).places[0].extra == ()


def test_a_column_that_may_be_the_demand_is_pointed_out(read):
    assert "--column 'demand=Peak demand'" in warnings(read("name,lat,lon,Peak demand\nLyon,45.76,4.84,70\n"))


def test_roles_are_found_under_any_heading(read):
    assert read("name,kind,lat,lon\nLyon,Access point,45.76,4.84\nGraz,EN,47.07,15.44\n").headings["role"] == "kind"


def test_a_made_id_is_never_another_sites_name(read):
    sites = read("site,lat,lon\nS2,45.76,4.84\nHub,47.07,15.44\n")
    assert [(place.id, place.name) for place in sites.places] == [("S1", "S2"), ("Hub", "Hub")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (features("EPSG:27700"), "projected in EPSG:27700"),
        ({"crs": "EPSG:5514", "features": [{"geometry": {"type": "Point", "coordinates": [-7e5, -1e6]}}]}, "EPSG:5514"),
        ("id,a,b,c\na,0,1.5,2.5\nb,1.5,0,3.5\nc,2.5,3.5,0\n", "It is a matrix.*--delays"),
        ("from,to\na,b\n", "pairs of sites.*--topology"),
        ("fra : xmt/rcv/%loss = 5/5/0%, min/avg/max = 8.1/8.5/9.4\n", "holds delays"),
        ("<html><body><p>Sign in</p></body></html>", "web page"),
        ("?SNDlib native format; type: network; version: 1.0\nNODES (\n a ( 1 2 )\n", "NODES is never closed"),
    ],
    ids=range(7),
)
def test_a_refusal_names_the_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    "text",
    [
        "site,IATA\nA,muc\nB,NYC\n",
        "pop,demand\nMUC1,5\nJFK2,6\n",
        "name,city,country\nA,München,Deutschland\nB,New York,USA\n",
        'name,Location\nA,"Munich, Germany"\nB,"New York, NY"\n',
        "name,country,lat,lon\nMunich,DE,,\nNew York City,US,,\n",
    ],
)
def test_sites_are_located_by_code_or_by_city(read, text):
    sites = read(text)
    assert list(positions(sites, 0).values()) == [(48, 12), (41, -74)]
    assert "gives no coordinates for 2 sites" in warnings(sites) and not sites.questions
    assert all(place.located for place in sites.places)


def test_a_name_that_fits_several_places_is_asked_about(read):
    text = "city,country\nPortland,US\nWindhoek,NA\nNowhereville,US\nParis,\n"
    sites = read(text)
    assert positions(sites, 0) == {"Portland": (46, -123), "Windhoek": (-23, 17), "Paris": (49, 2)}
    ((name, choices, _),) = sites.questions
    assert "Which Portland, US is meant?" in warnings(sites) and "Maine" in choices[1]
    assert "'Nowhereville, US' is no known town" in next(sites.findings.skipped_rows())[2]
    for answer in (choices[1], "Maine", "ME", "43.7, -70.3"):
        answered = read(text, places=((name, answer),))
        assert (positions(answered, 0)["Portland"], "Which" in warnings(answered)) == ((44, -70), False)
    with pytest.raises(InputError, match="'Narnia' names no place"):
        read(text, places=(("Portland", "Narnia"),))


def test_rows_without_coordinates_are_located_only_on_request(read):
    text = "name,city,lat,lon\nA,Lyon,45.7,4.8\nB,Graz,,\n"
    assert "--column 'city=city'" in " ".join(read(text).findings.notes)
    assert positions(read(text, columns=(("city", "city"),)), 1) == {"A": (45.7, 4.8), "B": (47.1, 15.4)}
