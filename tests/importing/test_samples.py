"""Delays as operators' tools write them. Each input must give exactly the samples that it holds."""

# ruff: noqa: E501  (an input reads best with the lines that its tool writes)
import gzip
import json

import numpy as np
import pytest

from edgeplanner.domain.errors import InputError
from edgeplanner.importing.headings import end_of, meaning_of
from edgeplanner.importing.identity import KnownSites
from edgeplanner.importing.samples import read_samples
from edgeplanner.importing.site_list import read_site_list
from edgeplanner.importing.sources import Source

SITES = """id,name,role,lat,lon,ip,probe
ams,Amsterdam,ap,52.4,4.9,192.0.2.1,6001
par,Paris,ap,48.9,2.4,192.0.2.2,6002
fra,Frankfurt,en,50.1,8.7,192.0.2.3,6003
lon,London,en,51.5,-0.1,192.0.2.4,6004
"""
LOST = "lost"


def unwatched(_):
    pass


@pytest.fixture
def read(save):
    def read_delays(content, name="delays.csv", sites=SITES, percentile=95, **choices):
        listed = read_site_list(Source(save("sites.csv", sites)), None, unwatched)
        roles = [place.cells[listed.columns["role"]] for place in listed.places]
        aps, ens = (
            [p for p, r in zip(listed.places, roles, strict=True) if r in (role, "both")] for role in ("ap", "en")
        )
        if isinstance(content, dict | list):
            content, name = json.dumps(content), "delays.json" if name == "delays.csv" else name
        path = save(name, content) if isinstance(content, str) else content
        known = KnownSites.of_places(listed.places, aps, ens)
        samples = read_samples(Source(path, **choices), known, unwatched, percentile)
        return Found(samples, [site.id for site in known.sites])

    return read_delays


class Found:
    def __init__(self, samples, ids):
        self.samples, self.findings = samples, samples.findings
        self.warnings = " ".join(samples.findings.to_check)
        self.reading = samples.findings.accounts[0]
        rows = zip(samples.start, samples.end, samples.low, samples.high, samples.lost, strict=True)
        self.times = sorted(
            (
                (f"{ids[a]}>{ids[b]}", *([LOST] if lost else sorted({round(float(low), 6), round(float(high), 6)})))
                for a, b, low, high, lost in rows
            ),
            key=lambda entry: (entry[0], entry[1] == LOST, entry[1:]),
        )


TWO = [("ams>fra", 8), ("par>lon", 9.5)]


@pytest.mark.parametrize(
    "content",
    [
        "A-End,Z-End,Latency (ms)\nams,fra,8\npar,lon,9.5\n",
        "Circuit ID,A End Site,B End Site,RTD\nC1,Amsterdam,Frankfurt,8\nC2,Paris,London,9.5\n",
        "site1,site2,owd_us\nams,fra,8000\npar,lon,9500\n",
        "LocalNode;RemoteNode;LatencyMs\nams;fra;8\npar;lon;9,5\n",
        "dst_host,src_host,rtt_seconds\nfra.example.net,ams.example.net:9115,0.008\nlon.example.net,par.example.net,.0095\n",
        "here,there,Verzögerung\nams,fra,8\npar,lon,9.5\n",
        "src_ip,dst_ip,time\n192.0.2.1,192.0.2.3,8 ms\n192.0.2.2,192.0.2.4,9500µs\n",
        "from,to,latency,unit\nams,fra,0.008,s\npar,lon,9500,us\n",
        "from,to,latency\n,,us\nams,fra,8000\npar,lon,9500\n",
        "A end,,Z end,,\nSite,Port,Site,Port,Latency\nams,e1,fra,e2,8\npar,e1,lon,e2,9.5\n",
        "circuit,rtt\nams-fra,8\nParis <-> London,9.5\n",
        "ams,fra,8\npar,lon,9.5\n",
        "ams fra 8.0 ms\npar lon 0.0095 s\n",
        'Time,"{instance=""ams"", target=""fra""}","{instance=""par"", target=""lon""}"\n2025-03-01 10:00:00,0.008,0.0095\n',
        "#datatype,string\n,result,table,_time,_value,_field,host,url\n,,0,2025-03-01T10:00:00Z,8,average_response_ms,ams,fra\n"
        ",,1,2025-03-01T10:00:00Z,54,ttl,ams,fra\n,,2,2025-03-01T10:00:00Z,9.5,average_response_ms,par,lon\n",
        {"ams": [{"target": "fra", "rtt": 8}], "par": [{"target": "lon", "rtt": 9.5}]},
        {"ams-fra": 8, "par-lon": 9.5},
        {"ams->fra": {"avg": 8}, "par->lon": {"avg": 9.5}},
        "1700000000 ams fra 8\n1700000060 par lon 9.5\n",
        "# from to rtt\nams   fra  8\npar   lon  9.5\n",
        "| from | to | rtt |\n|------|----|-----|\n| ams | fra | 8 |\n| par | lon | 9.5 |\n",
        "from,to,rtt\nams,fra,8\nfrom,to,rtt\npar,lon,9.5\n",
        "from,to,rtt\nams,fra,8\n\nSecond week\nto,from,delay (s)\nlon,par,0.0095\n",
        "from,fra,lon\nams,8,\npar,-,9.5\n",
        "fra lon\nams 8 NA\npar NA 9.5\n",
        ",fra\nams,8\n\n,lon\npar,9.5\n",
        "Region,Site,fra,lon,Average\nNorth,ams,8,,8\nSouth,par,,9.5,9.5\n",
        "RTT in microseconds\n,fra,lon\nams,8000,\npar,,9500\n",
        ",fra,lon\nams,8,\npar,,9.5\n\nDistance (km)\n,fra,lon\nams,364,357\npar,478,344\n",
        "0,-,8,-\n-,0,-,9.5\n-,-,0,-\n-,-,-,0\n",
        "ams,par,fra,lon\n0,,8,\n,0,,9.5\n,,0,\n,,,0\n",
        "ams,0,,8,\npar,,0,,9.5\nfra,,,0,\nlon,,,,0\n",
        '"Time","ams → fra","par → lon"\n2025-03-01 10:00:00,8 ms,\n2025-03-01 10:01:00,,9.50 ms\n',
        'sep=,\nTime,"rtt_seconds{instance=""ams:9427"", target=""fra""}","rtt_seconds{instance=""par:9427"", target=""lon""}"\n1740823200000,0.008,0.0095\n',
        "Time,Metric,Value\n2025-03-01 10:00:00,ams to fra,8\n2025-03-01 10:00:00,par to lon,9.5\n",
        "Series;Time;Value\nams_fra;2025-03-01T10:00:00Z;8\npar_lon;2025-03-01T10:00:00Z;9.5\n",
        '{"src": "ams", "dst": "fra", "rtt": 8}\n{"src": "par", "dst": "lon", "rtt": 9.5}\n',
        [{"source": "ams", "results": [{"target": "fra", "ms": 8}]}, {"source": "par", "results": [{"target": "lon", "ms": 9.5}]}],
        [{"name": "Amsterdam", "latency": {"fra": 8}}, {"name": "Paris", "latency": {"lon": 9.5}}],
        {"ams": {"fra": {"avg": 8}}, "par": {"lon": {"avg": 9.5}}},
        {"unit": "us", "pairs": [{"a": "ams", "b": "fra", "delay": 8000}, {"a": "par", "b": "lon", "delay": 9500}]},
        {"columns": ["fra", "lon"], "index": ["ams", "par"], "data": [[8, None], [None, 9.5]]},
        {"from": ["ams", "par"], "to": ["fra", "lon"], "rtt": [8, 9.5]},
        [["ams", "fra", 8], ["par", "lon", 9.5]],
        '<r><link from="ams" to="fra"><delay>8</delay></link><link from="par" to="lon"><delay>9.5</delay></link></r>',
    ],
    ids=range(45),
)  # fmt: skip
def test_layouts(read, content):
    found = read(content)
    assert (found.times, found.findings.skipped) == (TWO, {})


@pytest.mark.parametrize(
    ("content", "times", "spikes"),
    [
        ("from,to,Best,Avg,Wrst,StDev\nams,fra,8,9,30,4\n", (8, 30), "Wrst"),
        ("from,to,rtt_min_us,rtt_max\nams,fra,8000,30000\n", (8, 30), "rtt_max"),
        ("from,to,Median (ms),90th Percentile,95th Percentile,Max\nams,fra,8,20,30,90\n", (8, 30), "95th Percentile"),
        ("from,to,latency.p50,latency.p999\nams,fra,8,30\n", (8, 30), "latency.p999"),
        ("from,to,Latency,Peak Latency,Latency SLA,max_hops\nams,fra,8,30,50,64\n", (8, 30), "Peak Latency"),
        ("from,to,latency,Jitter (ms)\nams,fra,8,3\n", (8, 11), "Jitter (ms) on top of the delay"),
        ("from,to,avg,mdev\nams,fra,8,3\n", (8, 14), "mdev, doubled, on top of the delay"),
        ("from,to,rtt1,rtt2,rtt3\nams,fra,9,8,30\n", (8, 30), "the spread of rtt1"),
        ("ams,fra,8.0,9.0,30.0\n", (8, 30), "column 5"),
        ("src,dst,metric,value\nams,fra,rtt_avg,8\nams,fra,rtt_max,30\nams,fra,hops,64\n", (8, 30), "rtt_max"),
        ("Time,ams-fra min,ams-fra max,ams-fra loss\n2025-03-01 10:00,8,30,0\n", (8, 30), "ams-fra max"),
        ("Minimum\n,fra\nams,8\n\nMaximum\n,fra\nams,30\n", (8, 30), "Maximum"),
        ("Latency,fra\nams,8\n\nJitter,fra\nams,3\n", (8, 11), "Jitter on top of the delay"),
        ({"p50": {"ams": {"fra": 8}}, "p95": {"ams": {"fra": 30}}, "p99": {"ams": {"fra": 90}}}, (8, 30), "p95"),
        ([{"from": "ams", "to": "fra", "rtt": {"min": 8, "max": 30}}], (8, 30), "rtt.max"),
    ],
    ids=range(15),
)
def test_spikes_and_the_columns_that_gave_them(read, content, times, spikes):
    found = read(content)
    assert (found.times, found.reading.spikes_from[0]) == ([("ams>fra", *times)], spikes)
    assert found.samples.has_range.all()


def test_a_column_that_may_be_the_worst_case_is_pointed_out(read):
    assert "--delay-column 'max=busy hour'" in read("from,to,rtt,busy hour,km\nams,fra,8,30,364\n").warnings


def test_a_report_named_after_its_target_still_needs_its_source(read):
    with pytest.raises(InputError, match="--delays-from"):
        read("fra : 8.10 9.40\n", "fra.txt")


def test_the_percentile_chooses_the_column_and_the_rest_are_named(read):
    text = "from,to,p50,p95,p99,carrier\nams,fra,8,30,44,Acme\n"
    assert read(text).reading.unused == ("p99", "carrier")
    assert read(text, percentile=99).times == [("ams>fra", 8, 44)]
    assert read(text, columns=(("max", ""),)).times == [("ams>fra", 8)]


@pytest.mark.parametrize(
    ("heading", "dead", "alive"),
    [
        ("Packet Loss (%),rtt", "100%,0", "50%,8"),
        ("loss,rtt", "1,0", "1,8"),
        ("loss_ratio,rtt", "1,1000", "0.5,8"),
        ("sent,received,rtt", "5,0,0", "5,1,8"),
        ("sent,lost,rtt", "5,5,3000", "200,100,8"),
        ("status,rtt", "timeout,0", "ok,8"),
        ("success,rtt", "false,5000", "true,8"),
        ("rtt", "Request timed out", "8"),
        ("min,avg,max", "-1,-1,-1", "8,8,8"),
    ],
)
def test_a_lost_ping_is_no_time(read, heading, dead, alive):
    assert read(f"from,to,{heading}\nams,fra,{dead}\npar,lon,{alive}\n").times == [("ams>fra", LOST), ("par>lon", 8)]


@pytest.mark.parametrize(
    "content",
    [
        "from,to,rtt\nTO,NA,8\nfrom,rtt,9.5\n",
        "TO,NA,8\nfrom,rtt,9.5\n",
        "from,NA,rtt\nTO,8,\nfrom,,9.5\n",
        {"TO": {"NA": 8}, "from": {"rtt": 9.5}},
    ],
)
def test_sites_may_be_named_like_headings(read, content):
    sites = "id,role,lat,lon\nTO,ap,45,7\nfrom,ap,46,8\nNA,en,41,14\nrtt,en,42,12\n"
    assert read(content, sites=sites).times == [("TO>NA", 8), ("from>rtt", 9.5)]


@pytest.mark.parametrize(
    "content",
    ["1,3,8\n2,4,9.5\n", "id,3,4\n1,8,\n2,,9.5\n", ",3\n1,8\n\n,4\n2,9.5\n", "u v weight_ms\n1 3 8\n2 4 9.5\n"],
)
def test_numbered_sites(read, content):
    sites = "id,role,lat,lon\n1,ap,45,7\n2,ap,46,8\n3,en,41,14\n4,en,42,12\n"
    assert read(content, sites=sites).times == [("1>3", 8), ("2>4", 9.5)]


def test_an_id_that_an_ap_and_an_en_share_is_settled_by_the_other_end(read):
    sites = "id,role,lat,lon\n1,en,45,7\n1,ap,46,8\n2,ap,41,14\n"
    assert read("from,to,rtt\n1,1,4\n1,2,5\n2,1,6\n", sites=sites).times == [("1-2>1", 4), ("1>2", 5), ("2>1", 6)]


def test_a_name_that_fits_two_aps_is_left_out_and_named(read):
    found = read("from,to,rtt\nParis,fra,4\nams,fra,8\n", sites=f"{SITES}par2,Paris,ap,48.8,2.3,,\n")
    assert (found.times, "fit several sites: 'Paris'" in found.warnings) == ([("ams>fra", 8)], True)


def test_a_saved_case_knows_its_sites_as_the_import_did(run, save):
    aps = Source(save("aps.csv", "id,name,lat,lon\n1,Hut,50,8\n"))
    case = run("id,name,role,lat,lon\n1,Hall,en,52,10\nB,Base,both,49,11\n", ap_sites=aps).case
    known = KnownSites.of_case(case)
    samples = read_samples(Source(save("d.csv", "from,to,rtt\n1,1,4\nB,B,5\nBase,1,6\n")), known, unwatched)
    expected = [("1-2", "1"), ("B", "B-EN"), ("B", "1")]
    assert list(zip(samples.start, samples.end, strict=True)) == [
        tuple(map(known.index_of.get, ids)) for ids in expected
    ]


def test_left_out_rows_are_grouped_by_cause_and_keep_their_own_words(read):
    rows = "".join(f"ams,fra,bad{at}\nams,site{at},5\n" + "ams,fra,5\n" * 2 for at in range(30))
    findings = read(f"from,to,rtt\n{rows}").findings
    assert [len(rows) for rows in findings.skipped.values()] == [30, 30]
    assert "'bad29' is not a number" in {row: reason for _, row, reason in findings.skipped_rows()}[118]


def test_a_date_and_a_time_in_two_columns_and_dates_under_any_heading(read):
    for text in (
        "Date,Time,from,to,rtt\n2023-11-14,22:13:20,ams,fra,8\n",
        "run,from,to,rtt\n2023-11-14T22:13:20Z,ams,fra,8\n",
    ):
        assert read(text).samples.seconds.tolist() == [1_700_000_000]


def test_each_sheet_is_used_for_what_it_is_or_named(read, workbook):
    def matrix(value):
        return [[None, "fra", "lon"], ["ams", value, value]]

    loss = [[None, "fra", "lon"], ["ams", 0, 100]]
    path = workbook(
        Notes=[["Survey", "2025"]], Latency=matrix(8), Worst=matrix(30), Loss=loss, Cost=matrix(900), _Old=matrix(1)
    )
    found = read(path)
    assert found.times == [("ams>fra", 8, 30), ("ams>lon", LOST)]
    assert [reading.table for reading in found.findings.accounts if not reading.read_as] == ["Notes", "Cost", "Old"]
    assert read(path, sheet="old").times == [("ams>fra", 1), ("ams>lon", 1)]
    with pytest.raises(InputError, match=r"no sheet or list 'New'.*Notes, Latency.*--delay-sheet"):
        read(path, sheet="New")


def test_a_matrix_beside_the_sites_on_one_sheet(read, workbook):
    rows = [["id", "lat", "lon", None, "RTT", "fra"], ["ams", 52.4, 4.9, None, "ams", 8], ["fra", 50.1, 8.7]]
    assert read(workbook(All=rows)).times == [("ams>fra", 8)]


def test_a_formula_with_no_result_is_refused(read, workbook):
    with pytest.raises(InputError, match="row 2, column rtt: The cell holds a formula"):
        read(workbook(Log=[["from", "to", "rtt"], ["ams", "fra", "=4*2"], ["par", "lon", 9]]))


def atlas(probe, target, *times, **others):
    return {"fw": 5080, "prb_id": probe, "from": "198.51.100.9", "dst_addr": target, "dst_name": "anchor.example",
            "type": "ping", "timestamp": 1700000000, "sent": 3, "rcvd": len(times), "size": 48, "lts": 20,
            "result": [{"rtt": time} for time in times] or [{"x": "*"}], **others}  # fmt: skip


def test_ripe_atlas(read):
    results = [
        atlas(6001, "192.0.2.3", 8, 9, 12, min=8, avg=9.67, max=12),
        atlas(6002, "192.0.2.4", min=-1, avg=-1, max=-1),
        atlas(6002, "192.0.2.3", 5, 7),
        atlas(6002, "192.0.2.3", type="traceroute"),
    ]
    for content in (results, "\n".join(map(json.dumps, results))):
        found = read(content)
        assert found.times == [("ams>fra", 8, 12), ("par>fra", 5, 7), ("par>lon", LOST)]
        assert (found.samples.times, found.samples.seconds[0]) == ("round-trip", 1_700_000_000)
        assert "traceroute" in found.warnings


def prometheus(*series):
    result = [
        {"metric": labels, "values": [[1700000000 + 60 * at, v] for at, v in enumerate(values)]}
        for labels, values in series
    ]
    return {"status": "success", "data": {"resultType": "matrix", "result": result}}


def test_prometheus_metrics_of_one_circuit_are_one_sample(read):
    ends = {"instance": "ams.example.net:9427", "target": "fra.example.net", "job": "ping"}
    metrics = {"rtt_best_seconds": ["0.008", "NaN"], "rtt_worst_seconds": ["0.03", "NaN"], "loss_ratio": ["0", "1"]}
    found = read(prometheus(*(({"__name__": f"ping_{name}", **ends}, values) for name, values in metrics.items())))
    assert found.times == [("ams>fra", 8, 30), ("ams>fra", LOST)]


def test_prometheus_blackbox_probes_name_the_target_as_their_instance(read):
    ends = {"__name__": "probe_icmp_duration_seconds", "instance": "192.0.2.3"}
    series = [({**ends, "phase": "resolve"}, ["0.5", "0.5"]), ({**ends, "phase": "rtt"}, ["0.008", "0"])]
    series.append(({**ends, "__name__": "probe_success"}, ["1", "0"]))
    expected = [("ams>fra", 8), ("ams>fra", LOST)]
    assert read(prometheus(*series), origin="ams").times == read(prometheus(*series), "from-ams.json").times == expected
    assert read(prometheus(*(({**labels, "site": "ams"}, values) for labels, values in series))).times == expected


def test_a_query_with_no_metric_name_has_its_unit_guessed_aloud(read):
    query = prometheus(({"src": "ams", "dst": "fra"}, ["0.008"]))
    assert (read(query).times, "taken as s." in read(query).warnings) == ([("ams>fra", 8)], True)
    assert (read(query, unit="ms").times, read(query, unit="ms").warnings) == ([("ams>fra", 0.008)], "")


REPLIES = [("ams>fra", 8.1), ("ams>fra", 9.4)]
MTR_HOP = {"count": 2, "host": "192.0.2.3", "Loss%": 0.0, "Snt": 10, "Last": 9, "Avg": 8.5, "Best": 8.1, "Wrst": 9.4}


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("ams.txt", """PING fra.example.net (203.0.113.9) 56(84) bytes of data.
[1700000000.123456] 64 bytes from edge-7.example.net (203.0.113.9): icmp_seq=1 ttl=57 time=8.10 ms
[1700000001.123456] 64 bytes from edge-7.example.net (203.0.113.9): icmp_seq=2 ttl=57 time=9.40 ms
[1700000001.223456] 64 bytes from edge-7.example.net (203.0.113.9): icmp_seq=2 ttl=57 time=99 ms (DUP!)

--- fra.example.net ping statistics ---
2 packets transmitted, 2 received, 0% packet loss, time 1001ms
rtt min/avg/max/mdev = 8.100/8.750/9.400/0.650 ms
""", REPLIES),
        ("log.txt", """\x1b[32mnoc@ams\x1b[0m:~$\xa0ping -q -c 5 fra
PING fra (192.0.2.3): 56 data bytes
--- fra ping statistics ---
5 packets transmitted, 5 packets received, 0.0% packet loss
round-trip min/avg/max/stddev = 8.1/8.5/9.4/0.4 ms
noc@par:~$ ping -q -c 5 lon
PING lon (192.0.2.4): 56 data bytes
--- lon ping statistics ---
5 packets transmitted, 0 packets received, 100.0% packet loss
""", [("ams>fra", 8.1, 9.4), ("par>lon", LOST)]),
        ("ping_ams_to_fra.log", """Pinging 192.0.2.3 with 32 bytes of data:
Reply from 192.0.2.3: bytes=32 time=8ms TTL=57
Request timed out.

Ping statistics for 192.0.2.3:
    Packets: Sent = 2, Received = 1, Lost = 1 (50% loss),
Approximate round trip times in milli-seconds:
    Minimum = 8ms, Maximum = 8ms, Average = 8ms
""", [("ams>fra", 8), ("ams>fra", LOST)]),
        ("log.txt", """ams#ping 192.0.2.3
Type escape sequence to abort.
Sending 5, 100-byte ICMP Echos to 192.0.2.3, timeout is 2 seconds:
!!!!!
Success rate is 100 percent (5/5), round-trip min/avg/max = 8/9/12 ms
""", [("ams>fra", 8, 12)]),
        ("ams/a.txt", "fra       : xmt/rcv/%loss = 5/5/0%, min/avg/max = 8.1/8.5/9.4\n192.0.2.4 : xmt/rcv/%loss = 5/0/100%\n",
         [("ams>fra", 8.1, 9.4), ("ams>lon", LOST)]),
        ("ams.txt", "fra : 8.10 9.40\nlon : -\n", [*REPLIES, ("ams>lon", LOST)]),
        ("ams.txt", "fra : [0], 64 bytes, 8.10 ms (8.10 avg, 0% loss)\nfra : [1], 64 bytes, 9.40 ms (8.75 avg, 0% loss)\n\n"
         "fra : xmt/rcv/%loss = 2/2/0%, min/avg/max = 8.10/8.75/9.40\n", REPLIES),
        ("mtr.txt", """Start: 2025-03-01T10:00:00+0000
HOST: ams                         Loss%   Snt   Last   Avg  Best  Wrst StDev
  1.|-- lon.example.net            0.0%    10    0.5   0.5   0.4  90.0   0.0
  2.|-- ???                       100.0    10    0.0   0.0   0.0   0.0   0.0
  3.|-- r9.example (192.0.2.3)    10.0%    10    9.0   8.5   8.1   9.4   0.4
Start: 2025-03-01T10:05:00+0000
HOST: par                         Loss%   Snt   Last   Avg  Best  Wrst StDev
  1. AS64496  lon                  0.0%    10    5.0   5.5   5.0   6.0   0.1
""", [("ams>fra", 8.1, 9.4), ("par>lon", 5, 6)]),
        ("ams.csv", """Mtr_Version,Start_Time,Status,Host,Hop,Ip,Loss%,Snt, ,Last,Avg,Best,Wrst,StDev,
MTR.0.95,1700000000,OK,fra,1,10.0.0.1,0.00,10,0,0.4,0.4,0.3,0.5,0.05
MTR.0.95,1700000000,OK,fra,2,203.0.113.9,0.00,10,0,9.0,8.5,8.1,9.4,0.4
MTR.0.95,1700000060,OK,lon,1,???,100.00,10,10,0.00,0.00,0.00,0.00,0.00
""", [("ams>fra", 8.1, 9.4), ("ams>lon", LOST)]),
        ("a.json", {"report": {"mtr": {"src": "ams", "dst": "fra"}, "hubs": [{"host": "gw"}, MTR_HOP]}}, [("ams>fra", 8.1, 9.4)]),
    ],
    ids=["linux", "macos", "windows", "router", "fping -q", "fping -C", "fping -c", "mtr", "mtr csv", "mtr json"],
)  # fmt: skip
def test_reports(read, name, content, expected):
    found = read(content, name)
    assert (found.times, found.samples.times, found.warnings) == (expected, "round-trip", "")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("fra : 8.10 9.40\n", "not the site that measured.*--delays-from"),
        ("from;to;rtt\nams;fra;8.412\n", "row 2, column rtt: 8.412 could mean.*--decimal"),
        ("from,to,alpha,beta\nams,fra,1,2\n", "column delay: The column is missing.*--delay-column"),
        ("0,1,2,3,4\n1,0,2,3,4\n1,2,0,3,4\n", "matrix of 5 columns with no names, and the list has 4"),
        ("0,1,2,3\n1,0,2,3\n1,2,0,3\n", "3 rows and 4 columns"),
        ("Distance (km),fra\nams,364\n", r"holds Distance \(km\), and no delays"),
        ("Jitter,fra\nams,3\n", "holds Jitter, and no delays"),
        ([atlas(1, "x", type="dns")], "RIPE Atlas dns results"),
        ([atlas(1, "x", 5)], "no pair of the imported sites.*Add its names or addresses"),
        ({"status": "error", "errorType": "bad_data", "error": "parse error"}, "The query failed: parse error"),
        (prometheus(), "gave no values"),
    ],
    ids=range(11),
)
def test_a_refusal_names_the_cause_and_the_fix(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    "text", ["from,to,rtt\n" + "ams,fra,8\n" * 300, '{"from": "ams", "to": "fra", "rtt": 8}\n' * 300]
)
def test_gzip_is_read_and_may_not_unpack_past_the_limit(read, tmp_path, monkeypatch, text):
    (path := tmp_path / "log.gz").write_bytes(gzip.compress(text.encode()))
    assert np.array_equal(read(path).samples.delay, [8] * 300)
    for name in ("limits.MAX_DOCUMENT_BYTES", "decoding.MAX_STREAMED_BYTES"):
        monkeypatch.setattr(f"edgeplanner.files.{name}", 2000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(path, unit="ms")
    monkeypatch.undo()
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="cut short"):
        read(path)


@pytest.mark.parametrize(
    "heading", ["max_hops", "avg_bandwidth", "latency_sla", "lat", "Total", "rtt_count", "min TTL"]
)
def test_other_quantities_are_no_delays(heading):
    assert (meaning_of(heading).field, end_of(heading)) == ("", "")
