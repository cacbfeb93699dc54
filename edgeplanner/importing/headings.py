"""What a heading means, from its words: `rtt_p95_us`, `Worst Latency (ms)`, `A-End Site`, `ping_loss_ratio`."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from edgeplanner.files.cells import time_scale


class Meaning(NamedTuple):
    field: str  # one of DELAY_FIELDS, or "sent", "received", "success" or "unit"; empty if it is none of them
    rank: float = 0.0  # for "max", its percentile. Otherwise, of two columns for one field, the higher is used


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_TIME = _set(
    "delay delays rtt rtts rtd latency latencies lat ping pings owd roundtrip oneway trip latenz laufzeit latence "
    "latencia latência retardo atraso délai ritardo задержка"
)
_VAGUE_TIME = _set("time duration response value result val way")
_UNITS = _set(
    "ms msec msecs millis millisecond milliseconds us µs μs usec usecs micros microsecond microseconds ns nsec nanos "
    "nanoseconds s sec secs second seconds"
)
_FILLER = _set(
    "in of the round one two case th st nd pct percentile pctl perc ile tile p q quantile measured observed net icmp"
)
_STATISTICS = {
    **dict.fromkeys(_set("min minimum best lowest fastest low baseline base minimo mínimo"), Meaning("min", 1)),
    **dict.fromkeys(_set("max maximum worst wrst highest slowest peak high maximo máximo"), Meaning("max", 100)),
    **dict.fromkeys(_set("avg ave average mean typical media média moyenne mittel"), Meaning("delay", 4)),
    **dict.fromkeys(_set("median med"), Meaning("delay", 3)),
    **dict.fromkeys(_set("last current latest"), Meaning("delay", 0.5)),
}
_JITTER = _set("jitter jttr javg jmax ipdv pdv variation gigue schwankung")
_STDDEV = _set("dev mdev stdev stddev std sd sigma")
_LOSS = _set("loss lost packetloss pktloss plr drop drops dropped verlust perte perda pérdida")
_COUNTS = _set("packets packet pkts pkt count probes pings n num")
_SENT, _RECEIVED = _set("sent snt xmt transmitted tx"), _set("received rcvd rcv recv rx replies")
_SUCCESS = _set("success successful reachable alive up ok status state")
# A heading with one of these holds a promise, a total or another quantity, whatever else it says.
_NOT_MEASURED = _set(
    "sla slo limit threshold budget objective allowed target goal count sum total bucket score id type size ttl hops "
    "distance km miles cost price bandwidth capacity traffic throughput mbps gbps class dns lookup interval timeout "
    "samples rank unit units"
)
OTHER_QUANTITIES = _set(
    "distance distances km miles length cost costs price prices bandwidth capacity traffic throughput mbps gbps hops "
    "demand demands sla budget weight weights adjacency count counts samples"
)
_PERCENTILE = re.compile(
    r"(?<![a-z])(?:p|q(?=\d\d|0)|pct|pctl|perc|percentile|quantile)[ _=-]?(0\.\d+|\d{1,4}(?:[._]\d+)?)(?![\d.])"
    r"|(?<![\d.])(\d\d?(?:\.\d+)?)[ _-]?(?:th|st|%|p\b|pct|perc)"
    r"|(?:rtt|latency|delay)[ _.-]?(50|75|90|95|99)\b"
)

_STARTS = _set("source src from origin orig ap local near ingress sender client probe prb agent vantage start quelle "
               "von origem origen")  # fmt: skip
_ENDS = _set("destination dst dest to target tgt en remote far egress receiver server peer sink reflector responder "
             "ziel nach destino")  # fmt: skip
_PLACE_WORDS = _set(
    "site node end side point endpoint pop location loc city region id name code host hostname router device dc "
    "facility termination address addr ip clli label zone az office station"
)
_GLUED = (
    (_TIME - {"lat"}) | frozenset(_STATISTICS) | _UNITS | {"deviation", "jitter"},
    _STARTS | _ENDS | _PLACE_WORDS,
)


@lru_cache(maxsize=8192)
def words_of(heading: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", heading[:200])
    words = re.findall(r"[^\W\d_]+", spaced.casefold())
    return tuple(part for word in words for part in _unglued(word))


def _unglued(word: str) -> list[str]:
    """`avgrtt`, `mindelayms` and `srcsite` are several words each."""
    return next(filter(None, (_split(word, vocabulary) for vocabulary in _GLUED)), [word])


def _split(word: str, vocabulary: frozenset[str]) -> list[str]:
    if word in vocabulary:
        return [word]
    for cut in range(2, min(len(word) - 1, 13)) if len(word) < 30 else ():
        if word[:cut] in vocabulary and (rest := _split(word[cut:], vocabulary)):
            return [word[:cut], *rest]
    return []


@lru_cache(maxsize=8192)
def meaning_of(heading: str) -> Meaning:
    """What a column of measurements holds."""
    words = set(words_of(heading))
    rest = words - _UNITS - _FILLER
    if words & {"unit", "units"} and rest <= _TIME | {"unit", "units"}:
        return Meaning("unit")
    if words & _LOSS and not words & {"sla", "limit", "threshold", "target"}:
        return Meaning("loss", 0 if counts_packets(heading) else 1)
    for field, names in (("sent", _SENT), ("received", _RECEIVED), ("success", _SUCCESS)):
        if words & names and rest - names <= _COUNTS | _TIME | {"probe", "is"}:
            return Meaning(field, "up" not in words)
    if rest and rest <= {"load", "workload", "link", "avg", "mean"} and rest & {"load", "workload"}:
        return Meaning("load")
    if words & _NOT_MEASURED:
        return Meaning("")
    if words & _JITTER:
        return Meaning("jitter", 0 if words & {"min", "minimum"} else 2 if words & {"max", "maximum"} else 1)
    if (words & _STDDEV and rest <= _STDDEV | _TIME | _VAGUE_TIME | {"deviation", "probe"}) or {
        "standard",
        "deviation",
    } <= words:
        return Meaning("stddev")
    if words & {"deviation", "spike"}:
        return Meaning("deviation")
    is_time = (
        bool(words & (_TIME - {"lat"}))
        or {"one", "way"} <= words
        or ("lat" in words and len(words) > 1 and words <= _time_words())
    )
    if not is_time and not rest <= _VAGUE_TIME | _STATISTICS.keys() and not (words & _UNITS and words & _VAGUE_TIME):
        return Meaning("")
    if (percentile := _percentile(heading)) is not None:
        field = "delay" if percentile == 50 else "max" if percentile > 50 else "min"
        return Meaning(field, {"delay": 3, "max": percentile, "min": 1 - percentile / 100}[field])
    if stated := [_STATISTICS[word] for word in words_of(heading) if word in _STATISTICS]:
        return stated[0]
    if is_time:
        return Meaning("delay", 2 if rest <= _TIME | _VAGUE_TIME else 1.5)
    if words & _UNITS or {"response", "time"} <= words:
        return Meaning("delay", 1)
    return Meaning("delay", 0) if rest - {"time", "way"} else Meaning("")


def _time_words() -> frozenset[str]:
    return _TIME | _UNITS | _FILLER | frozenset(_STATISTICS)


def _percentile(heading: str) -> float | None:
    found = _PERCENTILE.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())
    if not found:
        return None
    text = (found[1] or found[2] or found[3]).replace("_", ".")
    value = float(text) * 100 if text.startswith("0.") else float(text)
    while value > 100:  # p999 is the 99.9th
        value /= 10
    return round(value, 6)


def is_other_quantity(heading: str) -> bool:
    return not (_NOT_MEASURED | OTHER_QUANTITIES | {"availability", "uptime", "port", "year"}).isdisjoint(
        words_of(heading)
    )


def counts_packets(heading: str) -> bool:
    """Whether a column of loss holds a number of packets, and not a share."""
    words = set(words_of(heading))
    is_share = "%" in heading or words & {"pct", "percent", "percentage", "ratio", "rate", "fraction"}
    return not is_share and bool(words & {"lost", "drop", "drops", "dropped", "count"})


def is_ratio(heading: str) -> bool:
    return not {"ratio", "fraction"}.isdisjoint(words_of(heading))


def is_round_trip(heading: str) -> bool:
    return not {"rtt", "rtd", "ping", "roundtrip", "trip"}.isdisjoint(words_of(heading))


def unit_of(*headings: str) -> float | None:
    """The ms in one unit, by the first of these headings that names a unit of time."""
    return next((scale for scale in map(time_scale, headings) if scale), None)


@lru_cache(maxsize=8192)
def end_of(heading: str) -> str:
    """Whether a heading names the "source" or the "destination" of a circuit, or neither."""
    words = words_of(heading)
    rest = [word for word in words if word not in _PLACE_WORDS]
    if not rest and words:
        number = re.fullmatch(r"\D*([12])\D*", heading)
        if number:
            return "source" if number[1] == "1" else "destination"
        return "destination" if words[0] == "end" else ""
    if any(map(str.isdigit, heading)):  # AP7 is a site
        return ""
    if rest and rest[0] in ("aend", "aside", "aloc", "sitea", "nodea", "zend", "zside", "zloc", "bend", "siteb",
                            "sitez", "nodeb", "nodez"):  # fmt: skip
        return "source" if rest[0] in ("aend", "aside", "aloc", "sitea", "nodea") else "destination"
    if rest in (["a"], ["u"], ["access"]) or (rest and set(rest) <= _STARTS):
        return "source"
    if rest in (["b"], ["z"], ["v"], ["edge"]) or (rest and set(rest) <= _ENDS):
        return "destination"
    # `source_probe` and `target_probe`: the plainer word decides.
    for end, plain in (("source", {"source", "src", "from"}), ("destination", {"destination", "dst", "to", "target"})):
        if plain & set(rest) and set(rest) <= _STARTS | _ENDS:
            return end
    return ""
