import json
import zipfile

import openpyxl
import pytest

from edgeplanner.domain.errors import InputError
from edgeplanner.importing.options import Match
from edgeplanner.importing.readers.kml import read_kml_table
from edgeplanner.importing.sources import Source

TWO = {"A": ("Ashburn", 39.0, -77.5), "B": ("São Paulo", -23.5, -46.625)}
CITIES = """code,name,operator,country,lat,lon
AMS,Amsterdam,Equinix Inc,NL,52.3,4.8
FRA,Frankfurt,Equinix Inc,DE,50.1,8.7
BER,Berlin,Other,DE,52.5,13.4
WDH,Windhoek,Other,NA,-22.6,17.1
SUV,Suva,Other,FJ,-18.1,178.4
APW,Apia,Other,WS,-13.8,-171.8
"""
KML = """<?xml version="1.0" encoding="UTF-8"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>
<Placemark><name>Equinix</name><ExtendedData><Data name="id"><value>A</value></Data>
  <Data name="name"><value>Ashburn</value></Data></ExtendedData><Point><coordinates> -77.5, 39,0 </coordinates></Point>
</Placemark>
<Placemark><name>Scala</name><ExtendedData><SchemaData><SimpleData name="id">B</SimpleData>
  <SimpleData name="name">São Paulo</SimpleData></SchemaData></ExtendedData><Polygon><outerBoundaryIs><LinearRing>
  <coordinates>-46.75,-23 -46.5,-23 -46.5,-24 -46.75,-24 -46.75,-23</coordinates>
  </LinearRing></outerBoundaryIs></Polygon>
</Placemark><Placemark><name>Nowhere</name></Placemark></Folder></Document></kml>"""


def roles(imported):
    return {site.id: site.role for site in imported.case.sites}


@pytest.mark.parametrize(
    "text",
    [
        "Site ID,Site name,LATITUDE,lng\nA,Ashburn,39,-77.5\nB,São Paulo,-23.5,-46.625\n",
        "Sites\n\ncode;Name;Lat (°);Long (°)\nA;Ashburn;39,0 N;77°30′W\n\nB;São Paulo;23,5 S;46,625 W\n",
        'id,name,"lon, lat"\nA,Ashburn,"-77.5, 39"\nB,São Paulo,"-46.625, -23.5"\n',
        'id,name,where\nA,Ashburn,"39.0000001, -77.5"\nB,São Paulo,"-23.5, -46.625"\n',
        "id\tname\tX\tY\nA\tAshburn\t-77.5\t39\nB\tSão Paulo\t-46.625\t-23.5\n",
        "id,name,siteLat,site_lon_deg\nA,Ashburn,39,-77.5\nB,São Paulo,-23.5,-46.625\n",
    ],
)
def test_columns_are_guessed(run, text):
    assert run(text).places == TWO


def test_bare_coordinates_with_no_header_keep_their_first_row(run):
    imported = run("39.1,-77.5\n-23.5,-46.6\n")
    assert imported.places == {"S1": ("S1", 39.1, -77.5), "S2": ("S2", -23.5, -46.6)}
    assert "No heading names the coordinates" in imported.warnings


def test_the_mapping_can_be_corrected_and_other_columns_are_kept(run):
    text = "ref,name,n,e,demand\nA,Ashburn,39,-77.5,high\nB,São Paulo,-23.5,-46.625,low\n"
    with pytest.raises(InputError, match="No coordinates were found among the columns ref, name, n, e"):
        run(text)
    imported = run(text, (("id", "ref"), ("lat", "N"), ("lon", "e"), ("demand", "")))
    assert (imported.places, imported.case.aps[0].extra) == (TWO, (("demand", "high"),))
    with pytest.raises(InputError, match="There is no column 'north'"):
        run(text, (("lat", "north"),))


def test_every_row_is_a_site_or_has_a_reason(run):
    rows = "007,a,39,-77,5\nNA,b,40,-75,\n,c,41,-74,7\nNA,d,42,-73,9\n007,a,39,-77,5\nE,e,,,1\nF,f,north,1,1\n"
    imported = run(f"id,name,lat,lon,demand\n{rows}G,g,0,0,1\nH,h,139,35,1\nI,i,39,-77,-1\nJ,j,x,39,-77,1\n")
    assert {ap.id: ap.demand for ap in imported.case.aps} == {"007": 5, "NA": 7, "S3": 7, "NA-2": 9}
    causes = ["repeats row 2", "no coordinates", "Column lat", "0, 0", "look swapped", "Column demand", "6 cells"]
    assert sorted(imported.skipped) == list(range(6, 13))
    assert all(cause in imported.skipped[row] for row, cause in enumerate(causes, 6))


def test_coordinates_in_metres_are_explained(run):
    with pytest.raises(InputError, match="not metres") as refusal:
        run("name,x,y\na,530000,180000\n")
    assert refusal.value.row == 2


def test_swapped_columns_are_swapped_back_and_reported(run):
    text = "id,lat,lon\nTYO,139.7,35.7\nAMS,4.8,52.3\nNYC,-74,40.7\n"
    imported = run(text)
    assert imported.places["AMS"] == ("AMS", 52.3, 4.8)
    assert "are swapped" in imported.warnings
    assert list(run(text, swap=False).skipped) == [2]


def test_a_swap_that_only_the_map_shows_is_reported_and_left_to_the_user(run):
    text = "id,lat,lon\nAMS,4.8,52.3\nLON,-0.1,51.5\nPAR,2.3,48.9\nOSL,10.7,59.9\n"
    assert "may be swapped" in run(text).warnings
    assert run(text).places["AMS"][1] == 4.8
    assert run(text, swap=True).places["AMS"][1] == 52.3
    assert not run(CITIES).warnings


def test_geojson_points_polygons_and_null_geometry(run, save):
    square = [[-46.75, -23], [-46.5, -23], [-46.5, -23.1], [-46.5, -24], [-46.75, -24], [-46.75, -23]]
    speck = [[0, 0], [0, 0.01], [0.01, 0], [0, 0]]
    geometries = [
        {"type": "Point", "coordinates": [-77.5, 39, 80]},
        {"type": "MultiPolygon", "coordinates": [[speck], [square]]},
        {"type": "Polygon", "coordinates": [[[179, -17], [-177, -17], [-177, -19], [179, -19], [179, -17]]]},
        None,
        {"type": "Point", "coordinates": [1]},
    ]
    names = ["Ashburn", "São Paulo", None, "x", "y"]
    features = [
        {"type": "Feature", "id": key, "properties": {"name": name}, "geometry": geometry}
        for key, name, geometry in zip("ABCDE", names, geometries, strict=True)
    ]
    imported = run(save("sites.geojson", json.dumps({"type": "FeatureCollection", "features": features})))
    assert imported.places == {**TWO, "C": ("C", -18, -179)}
    assert list(imported.skipped) == [4, 5]


def test_peeringdb(run, save):
    data = [
        {"id": 1, "name": "DC1", "org_name": "Equinix", "country": "NA", "latitude": 39.0, "longitude": -77.5},
        {"id": 2, "name": "DC2", "org_name": "Equinix", "country": "US", "latitude": None, "longitude": None},
    ]
    imported = run(save("fac.json", json.dumps({"data": data, "meta": {}}), "utf-16"), where=(Match("country", "na"),))
    assert (imported.places, imported.skipped) == ({"1": ("DC1", 39, -77.5)}, {2: "It has no coordinates."})


def test_kml_and_kmz_take_the_name_from_extended_data(run, save, tmp_path):
    with zipfile.ZipFile(tmp_path / "sites.kmz", "w") as archive:
        archive.writestr("doc.kml", KML)
    for path in (tmp_path / "sites.kmz", save("sites.kml", KML.replace("UTF-8", "ISO-8859-1"), "latin-1")):
        assert (run(path).places, list(run(path).skipped)) == (TWO, [3])
        assert list(run(path, where=(Match("operator", "Scala"),)).places) == ["B"]


def test_a_kmz_in_an_undeclared_code_page_is_read_as_its_kml_would_be(run, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "sites.kmz", "w") as archive:
        archive.writestr("doc.kml", KML.encode("cp1252"))
    assert run(path).places == TWO and "sites.kmz is not UTF-8 and was read as cp1252" in run(path).warnings
    given = read_kml_table(path, "cp1251")
    assert "Sгo Paulo" in given.rows[1][1] and not given.notes


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.kml", '<?xml version="1.0"?><!DOCTYPE kml [<!ENTITY a "aa">]><kml>&a;</kml>', "entities"),
        ("a.graphml", '<!DOCTYPE graphml [<!ENTITY a SYSTEM "a.graphml">]><graphml>&a;</graphml>', "entities"),
        ("a.kml", "<kml>" + "<Folder>" * 100, "nested more than"),
        ("a.json", "[" * 100_000, "nested more than"),
        ("a.gml", "graph [" + "a [" * 100, "nested more than"),
        ("a.kml", "<kml><Placemark>", "not valid XML"),
        ("a.kml", "<kml/>", "no placemarks"),
        ("a.json", '{"data": [', "not valid JSON at line 1"),
        ("a.json", '{"data": []}', "no list of sites"),
        ("a.gml", "graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "not a valid GML"),
        ("a.geojson", '{"crs": {"properties": {"name": "EPSG:3857"}}, "features": []}', "WGS 84"),
        ("a.json", '{"data": {"a": {"b": 1.5}}}', "holds delays"),
        ("a.csv", "Timestamp;CPU usage [MHZ]\n1;2\n", "VM trace"),
        ("a.csv", "name,lat,lon\n", "no rows"),
    ],
    ids=lambda value: value[:16],
)
def test_a_file_that_cannot_be_a_site_list_says_why(run, save, name, text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        run(save(name, text))
    assert refusal.value.file.endswith(name)


def test_sparse_records_are_refused_before_they_become_a_huge_table(run, save):
    records = [{f"key {at % 4000}": 1} for at in range(10_000)]
    with pytest.raises(InputError, match="limit of 25,000,000 cells"):
        run(save("sparse.json", json.dumps(records)))


def test_a_list_over_the_limit_is_refused(run, monkeypatch):
    monkeypatch.setattr("edgeplanner.importing.site_tables.MAX_SITES", 5)
    with pytest.raises(InputError, match="at most 5 sites"):
        run(CITIES)


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({"where": (Match("country", "de"), Match("Country", "NA"))}, ["FRA", "BER", "WDH"]),
        ({"where": (Match("country", "DE"), Match("operator", "equinix*"))}, ["FRA"]),
        ({"drop": (Match(None, "ams"), Match("operator", "Other"))}, ["FRA"]),
        ({"area": (50, 0, 53, 10)}, ["AMS", "FRA"]),
        ({"area": (-30, 170, 0, -170)}, ["SUV", "APW"]),
    ],
)
def test_filters_list_what_they_leave_out(run, options, kept):
    imported = run(CITIES, **options)
    assert (list(imported.places), len(imported.skipped)) == (kept, 6 - len(kept))


def test_nothing_left_and_a_missing_role_say_what_to_change(run):
    with pytest.raises(InputError, match="filters leave no site"):
        run(CITIES, where=(Match("country", "XX"),))
    with pytest.raises(InputError, match="No site is an edge node"):
        run(CITIES, role="ap")


def test_rules_outrank_the_role_column_and_both_is_two_sites(run):
    text = "id,role,lat,lon\nA,Edge node,39,-77\nB,both,40,-75\nC,ap,41,-74\nD,core,42,-73\nB-EN,,43,-72\n"
    imported = run(text, role_rules=(("en", Match(None, "C")),))
    assert roles(imported) == {"B": "ap", "D": "ap", "B-EN": "ap", "A": "en", "B-EN-2": "en", "C": "en"}
    assert "'core'" in imported.warnings


def test_roles_follow_from_demand_and_capacity(run):
    imported = run("id,lat,lon,demand,capacity\nA,39,-77,5,\nB,40,-75,,90\nC,41,-74,7,80\n")
    assert roles(imported) == {"A": "ap", "C": "ap", "B": "en", "C-EN": "en"}
    assert [en.capacity for en in imported.case.ens] == [90, 80]


def test_one_row_marked_as_an_ap_does_not_turn_the_rest_into_ens(run):
    case = run(CITIES, role_rules=(("ap", Match(None, "SUV")),)).case
    assert len(case.aps) == 6
    assert "SUV-EN" not in case.site_by_id


def test_a_second_list_holds_the_aps(run, save):
    imported = run("lat,lon\n39,-77\n", ap_sites=Source(save("users.csv", "lat,lon\n39.1,-77\n39.2,-77\n")))
    assert roles(imported) == {"S1-2": "ap", "S2": "ap", "S1": "en"}


def test_a_file_that_changed_is_read_again(run):
    assert [len(run("lat,lon\n" + "39,-77\n" * count).case.aps) for count in (1, 2)] == [1, 2]


@pytest.mark.parametrize(
    "text",
    [
        "id,name,lat,N/S,lon,E/W\nA,Ashburn,39,N,77.5,W\nB,São Paulo,23.5,south,46.625,West\n",
        "id,name,N/S,lat,E/W,lon\nA,Ashburn,,39,W,77.5\nB,São Paulo,S,23.5,W,46.625\n",
        "id,name,lat,lon,a,b\nA,Ashburn,39,77.5,N,W\nB,São Paulo,23.5,46.625,S,W\n",
        "id,name,lat,lon,lon_hem\nA,Ashburn,39,77.5,W\nB,São Paulo,-23.5,46.625,W\n",
        "id,name,Latitude (N),Longitude (°W)\nA,Ashburn,39,77.5\nB,São Paulo,-23.5,46.625 W\n",
    ],
)
def test_hemispheres_in_their_own_columns_or_in_a_heading(run, text):
    imported = run(text)
    assert imported.places == TWO
    assert not any(site.extra for site in imported.case.sites)  # kept letters would flip a site that is moved later


def test_a_region_called_west_is_no_hemisphere(run):
    case = run("id,lat,lon,region\nCGN,50.9,6.95,West\nBER,52.5,13.4,East\n").case
    assert [(ap.lon, ap.extra) for ap in case.aps] == [(6.95, (("region", "West"),)), (13.4, (("region", "East"),))]


def test_totals_and_cable_routes_are_no_sites(run, save):
    assert "total" in run("id,lat,lon\nA,10.5,20.5\nB,11.5,21.5\nTotal,22,42\n").skipped[4]
    line = "<name>Nowhere</name><LineString><coordinates>8.5,47.4 2.3,48.8</coordinates></LineString>"
    imported = run(save("sites.kml", KML.replace("<name>Nowhere</name>", line)))
    assert (imported.places, "a long line" in imported.skipped[3]) == (TWO, True)


def test_a_workbook_reads_as_it_shows(run, tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["id", "lat", "lon", "max_unmet_share (%)", "max delay (s)", "country"])
    sheet.append(["LON", 51.5, -0.1, 0.02, 0.02, "GB"])
    sheet.append(["MAN", 53.4, -2.2, 1, "30 ms"])
    sheet.append(["PAR", 48.9, 2.4, 1, 1])
    sheet["D2"].number_format = "0%"
    sheet.merge_cells("F2:F3")
    book.save(tmp_path / "sites.xlsx")
    aps = run(tmp_path / "sites.xlsx", where=(Match("country", "GB"),)).case.aps
    assert [(ap.id, ap.max_unmet_share, ap.max_delay_ms) for ap in aps] == [("LON", 0.02, 20), ("MAN", 0.01, 30)]


def test_the_notes_of_a_case_hold_no_number_that_an_edit_would_outdate(run):
    notes = run(CITIES).case.notes
    assert notes.startswith("Imported from sites.csv. Its delays were estimated")
    assert not any(map(str.isdigit, notes))
