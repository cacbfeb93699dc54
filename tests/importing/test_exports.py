"""Shapes that particular tools export."""

import json

import pytest

from edgeplanner.importing.sources import Source

SITES = "id,lat,lon,role\nAMS,52.37,4.9,ap\nPAR,48.86,2.35,ap\nFRA,50.11,8.68,en\n"


def test_influxdb_series_take_their_ends_from_their_tags(run, save):
    def series(host, *times):
        rows = [[f"2025-01-01T00:0{minute}:00Z", time] for minute, time in enumerate(times)]
        return {"name": "ping", "tags": {"host": host, "url": "fra"}, "columns": ["time", "rtt"], "values": rows}

    log = save("query.json", json.dumps({"results": [{"series": [series("ams", 8, 12), series("par", 10, 11)]}]}))
    case = run(SITES, delays=(Source(log),), times="round-trip").case
    assert [(link.ap, link.min_delay_ms, link.max_deviation_ms) for link in case.links] == [
        ("AMS", 4, 2),
        ("PAR", 5, 0.5),
    ]


def test_a_site_with_a_uuid_is_shown_by_its_name(run):
    sites = "id,name,lat,lon,role\ne46bd164-0da7-4f7b-9678-f939e55ed11b,Darwin,-12,131,ap\nP,Perth,-32,116,en\n"
    assert [site.label for site in run(sites).case.sites] == ["Darwin", "Perth (P)"]


def test_overpass_buildings_are_sites_beside_its_nodes(run, save):
    node = {"type": "node", "id": 1, "lat": 52.1, "lon": 4.2, "tags": {"name": "A"}}
    building = {"type": "way", "id": 2, "center": {"lat": 52.5, "lon": 4.9}, "tags": {"name": "B"}}
    imported = run(save("overpass.json", json.dumps({"elements": [node, building]})))
    assert imported.places == {"1": ("A", 52.1, 4.2), "2": ("B", 52.5, 4.9)}


@pytest.mark.parametrize("first", ["2024-04-01T02:00:00+02:00", "1711929600"])
def test_joined_logs_may_mix_zones_and_unix_times_under_any_heading(first, run, save):
    stamps = (first, "2024-04-01T01:00:00Z", "1711936800", "1711940400000", "2024-03-31 23:00:00 -0500")
    log = save("log.csv", "seen,from,to,ms\n" + "".join(f"{stamp},AMS,FRA,6\n" for stamp in stamps))
    provenance = run(SITES, delays=(Source(log),), times="one-way").case.provenance
    assert (provenance.choice("first_sample"), provenance.choice("last_sample")) == ("2024-04-01", "2024-04-01 04:00")


@pytest.mark.parametrize(("cell", "capacity"), [("1.200", 1200), (1.234, 1.234)])
def test_a_workbooks_text_follows_its_decimal_commas_and_its_numbers_do_not(cell, capacity, run, workbook):
    rows = [["id", "lat", "lon", "role", "capacity"], ["A", "52,37", "4,9", "ap"], ["E", "50,11", "8,68", "en", cell]]
    assert run(workbook(Sites=rows)).case.ens[0].capacity == capacity
