"""One network, written in every layout and format that the import reads. Each writer gives a file's bytes."""

import gzip
import io
import json
import zipfile
from typing import NamedTuple

from tests.importing.workbooks import write_workbook

AWKWARD_IDS = ["TO", "NA", "from", "007", "São-Paulo", "us-east-1", "Z", "ms"]


class Site(NamedTuple):
    id: str
    role: str
    lat: float
    lon: float


class Time(NamedTuple):
    ap: str
    en: str
    low: float
    high: float


def random_network(random):
    ids = random.sample([*AWKWARD_IDS, *(f"pop{number}" for number in range(8))], random.randint(4, 6))
    roles = ["ap", "ap", "en", "en", *random.choices(["ap", "en"], k=2)]
    sites = [
        Site(i, role, round(random.uniform(47, 51), 4), round(random.uniform(5, 15), 4))
        for i, role in zip(ids, roles, strict=False)
    ]
    pairs = [(ap.id, en.id) for ap in sites for en in sites if (ap.role, en.role) == ("ap", "en")]
    return sites, [
        Time(*pair, low := random.randint(1000, 2000) / 50, round(low + random.randint(1, 400) / 50, 2))
        for pair in pairs
    ]


def table(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()


def document(value):
    return json.dumps(value).encode()


def lines(values):
    return b"\n".join(map(document, values))


def workbook(**sheets):
    return write_workbook(io.BytesIO(), **sheets).getvalue()


def zipped(name, content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()


def gzipped(writer):
    return lambda items: gzip.compress(writer(items), mtime=0)


def each(template, items):
    return "".join(template.format(**item._asdict()) for item in items)


def point(site):
    return {"type": "Point", "coordinates": [site.lon, site.lat]}


def by_role(sites, row):
    return {f"{role}s": [row(site) for site in sites if site.role == role] for role in ("ap", "en")}


def kml(sites):
    data = '<Data name="id"><value>{id}</value></Data><Data name="role"><value>{role}</value></Data>'
    shape = "<Point><coordinates>{lon},{lat}</coordinates></Point>"
    mark = f"<Placemark><ExtendedData>{data}</ExtendedData>{shape}</Placemark>"
    return f"<kml>{each(mark, sites)}</kml>".encode()


def graphml(sites):
    keys = "".join(f'<key id="{name}" for="node" attr.name="{name}"/>' for name in Site._fields[1:])
    data = "".join(f'<data key="{name}">{{{name}}}</data>' for name in Site._fields[1:])
    node = f'<node id="{{id}}">{data}</node>'
    edge = f'<edge source="{sites[0].id}" target="{{id}}"/>'
    return f"<graphml>{keys}<graph>{each(node, sites)}{each(edge, sites[1:])}</graph></graphml>".encode()


def gml(sites):
    nodes = each('node [ id "{id}" role "{role}" Latitude {lat} Longitude {lon} ]\n', sites)
    edges = each(f'edge [ source "{sites[0].id}" target "{{id}}" ]\n', sites[1:])
    return f"graph [\n{nodes}{edges}]".encode()


def sndlib(sites):
    nodes = each(" {id} ( {lon} {lat} )\n", sites)
    links = each(f" L{{id}} ( {sites[0].id} {{id}} ) 0 0 0 0 ( 40 1 )\n", sites[1:])
    return f"?SNDlib native format; type: network; version: 1.0\nNODES (\n{nodes})\nLINKS (\n{links})\n".encode()


def sndlib_xml(sites):
    nodes = each('<node id="{id}"><coordinates><x>{lon}</x><y>{lat}</y></coordinates></node>', sites)
    links = each(f'<link id="L{{id}}"><source>{sites[0].id}</source><target>{{id}}</target></link>', sites[1:])
    return (
        f"<network><networkStructure><nodes>{nodes}</nodes><links>{links}</links></networkStructure></network>".encode()
    )


SITE_WRITERS = {
    "csv": lambda sites: table([Site._fields, *sites]),
    "decimal commas": lambda sites: table([Site._fields, *sites], ";").replace(b".", b","),
    "spaces": lambda sites: table([Site._fields, *sites], "  "),
    "no header": lambda sites: table((site.id, site.lat, site.lon) for site in sites),
    "stacked": lambda sites: table(
        [Site._fields, *sites[:2], [], ["More"], Site._fields[::-1], *(s[::-1] for s in sites[2:])]
    ),
    "sheets": lambda sites: workbook(
        **{
            name: [("Code", "Latitude", "Longitude"), *rows]
            for name, rows in by_role(sites, lambda s: (s.id, s.lat, s.lon)).items()
        }
    ),
    "json lists": lambda sites: document(by_role(sites, lambda site: {"id": site.id, "location": point(site)})),
    "json by id": lambda sites: document(
        {site.id: {"role": site.role, "lat": site.lat, "lng": site.lon} for site in sites}
    ),
    "json lines": lambda sites: lines(site._asdict() for site in sites),
    "geojson": lambda sites: document(
        {
            "type": "FeatureCollection",
            "features": [
                {"type": "Feature", "id": site.id, "properties": {"role": site.role}, "geometry": point(site)}
                for site in sites
            ],
        }
    ),
    "node-link": lambda sites: document(
        {
            "nodes": [{"id": site.id, "role": site.role, "pos": [site.lon, site.lat]} for site in sites],
            "links": [{"source": sites[0].id, "target": site.id} for site in sites[1:]],
        }
    ),
    "kml": kml,
    "kmz": lambda sites: zipped("doc.kml", kml(sites)),
    "graphml": graphml,
    "gml": gml,
    "sndlib": sndlib,
    "sndlib xml": sndlib_xml,
}


def nested(times, cell):
    return {ap: {time.en: cell(time) for time in times if time.ap == ap} for ap in dict.fromkeys(t.ap for t in times)}


def matrix(times, field, corner=""):
    rows = nested(times, lambda time: getattr(time, field))
    return [[corner, *rows[times[0].ap]], *([ap, *cells.values()] for ap, cells in rows.items())]


def prometheus(times):
    result = [
        {"metric": {"__name__": f"ping_rtt_{name}_seconds", "instance": f"{time.ap}:9427", "target": time.en},
         "values": [[1700000000, str(value / 1000)]]}
        for time in times
        for name, value in (("best", time.low), ("worst", time.high))
    ]  # fmt: skip
    return document({"status": "success", "data": {"resultType": "matrix", "result": result}})


def grafana(times):
    header = ["Time", *(f"{time.ap} → {time.en}" for time in times)]
    lows, highs = (f"{time.low * 1000:.0f} µs" for time in times), (f"{time.high} ms" for time in times)
    return table([header, ["2025-03-01 10:00:00", *lows], ["2025-03-01 10:01:00", *highs]])


PING = """$ ping {en}
PING {en} (203.0.113.9) from {ap} : 56(84) bytes of data.
64 bytes from 203.0.113.9: icmp_seq=1 ttl=57 time={low} ms
64 bytes from 203.0.113.9: icmp_seq=2 ttl=57 time={high} ms
"""
FPING = "noc@{ap}:~$ fping -q -c 2 {en}\n{en} : xmt/rcv/%loss = 2/2/0%, min/avg/max = {low}/{low}/{high}\n"
MTR = """HOST: {ap}   Loss%   Snt   Last   Avg  Best  Wrst StDev
  1.|-- gateway   0.0%    10    0.5   0.5   0.4  90.0   0.0
  2.|-- {en}   0.0%    10   {low}  {low}  {low}  {high}   0.4
"""

DELAY_WRITERS = {
    "pairs": lambda times: table([("from", "to", "min", "max"), *times]),
    "circuits": lambda times: table([("A-End", "Z-End", "Best (ms)", "Worst (ms)"), *times], ";").replace(b".", b","),
    "percentiles": lambda times: table([("src", "dst", "p50", "p95", "p99"), *((*time, 999) for time in times)], "\t"),
    "jitter": lambda times: table(
        [("a", "b", "latency", "jitter"), *((*t[:3], round(t.high - t.low, 2)) for t in times)], " "
    ),
    "no header": lambda times: table((time.ap, time.en, value) for time in times for value in time[2:]),
    "metrics": lambda times: table(
        [
            ("source", "target", "metric", "value"),
            *(
                (time.ap, time.en, *pair)
                for time in times
                for pair in zip(("rtt_min", "rtt_max"), time[2:], strict=True)
            ),
        ]
    ),
    "matrices": lambda times: table([*matrix(times, "low", "Best"), [], *matrix(times, "high", "Worst")]),
    "sheets": lambda times: workbook(Latency=matrix(times, "low"), Max=matrix(times, "high")),
    "json matrices": lambda times: document(
        {"p50": nested(times, lambda t: t.low), "p95": nested(times, lambda t: t.high)}
    ),
    "json objects": lambda times: document(nested(times, lambda time: {"min": time.low, "max": time.high})),
    "json lines": lambda times: lines({"source": t.ap, "destination": t.en, "rtts": t[2:]} for t in times),
    "atlas": lambda times: document(
        [
            {"fw": 5080, "prb_id": t.ap, "dst_name": t.en, "result": [{"rtt": t.low}, {"x": "*"}, {"rtt": t.high}]}
            for t in times
        ]
    ),
    "prometheus": prometheus,
    "grafana": grafana,
    "ping": lambda times: each(PING, times).encode(),
    "fping": lambda times: each(FPING, times).encode(),
    "mtr": lambda times: each(MTR, times).encode(),
}
