import json

import pytest

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.geography import distance_km, one_way_delay_ms
from edgeplanner.importing.sources import Source

SITES = """id,name,role,lat,lon
0,Boston,ap,42.4,-71.1
1,Albany,ap,42.7,-73.8
2,Newark,en,40.7,-74.2
3,Erie,en,42.1,-80.1
"""


@pytest.fixture
def measure(run, save):
    def with_delays(*texts, name="delays.csv", times="one-way", columns=(), **others):
        sources = tuple(Source(save(f"{at}{name}", text), columns) for at, text in enumerate(texts))
        return run(SITES, delays=sources, times=times, **others)

    return with_delays


def numbers(link):
    return link.min_delay_ms, link.max_deviation_ms, link.delay_source


def test_the_user_must_say_what_the_times_are(measure):
    with pytest.raises(InputError, match="one-way or round-trip"):
        measure("source,destination,rtt\n0,2,10\n", times=None)


def test_grouped_pings_are_halved_and_the_rest_is_estimated_or_listed(measure):
    rows = "0,2,10,11,16,1\n2,0,90,91,99,1\n3,1,20,21,22,1\n0,0,1,1,1,1\n0,9,1,1,1,1\n"
    rows += "1,2,,,,\n1,2,-4,1,1,1\n0,3,1,1,1,1,1\n"
    imported = measure(f"source,destination,min,avg,max,mdev\n{rows}", times="round-trip")
    assert numbers(imported.link("0", "2")) == (5, 3, "measured")
    assert numbers(imported.link("1", "3")) == (10, 1, "measured")
    by_distance = pytest.approx(one_way_delay_ms(distance_km(42.7, -73.8, 40.7, -74.2)), abs=1e-3)
    assert numbers(imported.link("1", "2")) == (by_distance, 2, "estimated")
    causes = ["to itself", "'9' is not", "no measured time", "negative", "7 cells"]
    assert sorted(imported.skipped) == list(range(5, 10))
    assert all(cause in imported.skipped[row] for row, cause in enumerate(causes, 5))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "Newark,site,Erie\n7.5,Boston,\n,Albany,1200\n"),
        ("a.csv", ",2,3\n0,7.5,\n1,-,1200\n"),
        ("a.csv", "Delays in ms\n\nfrom/to;Newark;ERIE\nboston;7,5;n/a\nAlbany;;1.200\n"),
        ("a.csv", "From\tTo\tLatency (s)\n0\t2\t0.0075\n1\t3\t1.2\n"),
        ("a.csv", "src,dst,ping\n0,2,7.5 ms\n1,3,1200 ms\n"),
        ("a.json", json.dumps({"data": {"0": {"2": 7.5, "3": None}, "1": {"3": 1200}}})),
        ("a.json", json.dumps([{"from": 0, "to": 2, "ms": 7.5}, {"from": 1, "to": 3, "ms": 1200}])),
    ],
)
def test_pairs_and_matrices_agree(measure, name, text):
    links = measure(text, name=name).case.links
    assert {k.key: k.min_delay_ms for k in links if k.delay_source == "measured"} == {("0", "2"): 7.5, ("1", "3"): 1200}


def test_columns_can_be_named(measure):
    columns = (("source", "a"), ("destination", "b"), ("delay", "t"))
    assert measure("a,b,t\n0,2,4\n", columns=columns).link("0", "2").min_delay_ms == 4


def test_a_single_time_says_nothing_of_spikes_even_beside_a_file_that_does(measure):
    imported = measure("from,to,min,max\n0,2,5,9\n", "from,to,delay\n1,3,6\n")
    assert numbers(imported.link("1", "3")) == (6, 4, "measured")


def test_two_matrices_give_the_minimum_and_the_spike(measure):
    assert numbers(measure(",2\n0,10\n", ",2\n0,14\n").link("0", "2")) == (10, 4, "measured")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("source,destination,rtt\nx,y,5\n", "no pair of the imported sites"),
        ("source,destination,loss\n0,2,5\n", "column delay: The column is missing"),
        ("name,city\na,b\n", "No delay could be read"),
    ],
)
def test_a_file_that_gives_no_delay_says_why(measure, text, cause):
    with pytest.raises(InputError, match=cause):
        measure(text)


def test_a_long_log_reports_progress_and_can_be_cancelled(measure):
    def cancel_halfway(progress):
        if progress.stage == "Reading 0delays.csv" and progress.fraction:
            raise KeyboardInterrupt(progress.fraction)

    with pytest.raises(KeyboardInterrupt) as stop:
        measure("source,destination,rtt\n" + "0,2,5\n" * 50_000, on_progress=cancel_halfway)
    assert 0 < stop.value.args[0] < 0.5


@pytest.mark.parametrize(
    "text",
    [
        "RTT (s),2\n0,0.008\n",
        "RTT [us],2\n0,8000\n",
        "from,to,latency (usec)\n0,2,8000\n",
        "from,to,rtt (ns)\n0,2,8e6\n",
    ],
)
def test_the_unit_in_a_heading_or_a_corner_is_applied(measure, text):
    imported = measure(text)
    assert (imported.link("0", "2").min_delay_ms, imported.warnings) == (8, "")


@pytest.mark.parametrize("time", ["8000", "0.008"])
def test_times_in_an_unnamed_unit_get_a_warning(measure, time):
    assert "not in ms" in measure(f"from,to,latency\n0,2,{time}\n").warnings
