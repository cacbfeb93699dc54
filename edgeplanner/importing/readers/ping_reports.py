"""What ping, fping and mtr print, as a table with a row for each reply, or for each run that shows only totals."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.wording import counted
from edgeplanner.files.raw_rows import REPORT_EVERY, OnFraction
from edgeplanner.files.table_reader import Table, table_of_records
from edgeplanner.importing.findings import some_of

_LONGEST_LINE = 4000
_COLOUR_CODE = re.compile(r"\x1b\[[\d;?]*[A-Za-z]")  # in the saved session of a terminal
_TIME = r"(\d+(?:[.,]\d+)?)"
_STAMP = re.compile(
    r"(?:Start: )?\[?(\d{9,10}(?:\.\d+)?(?=[\] ]|$)"
    r"|\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::[\d.]+)?(?:Z| ?[+-]\d\d:?\d\d)?)\]?:? *"
)
_DATE = re.compile(r"(?:Start: )?[A-Z][a-z]{2} ([A-Z][a-z]{2}) +(\d\d?) (\d\d:\d\d:\d\d) (?:[A-Z]{2,5} )?(\d{4}):? *")
_COMMAND = re.compile(
    r"(?:\[?[\w.-]+@([\w.-]+)[^$#>%]*[$#>%]|([\w.-]+)[#>]|[$#>]|(?:PS )?[A-Z]:\\[^>]*>) *(?:sudo )?(f?ping6?|mtr) (.*)"
)
_FROM = re.compile(r"#+ *(?:from|source|src|host)[:= ]+(\S+)", re.IGNORECASE)
_PING_START = re.compile(
    r"PING6? ?([^\s(]+) ?\((?:\S+ \()?([^\s()]+)\)+(?: from (\S+))?.*|Pinging (\S+)(?: \[(\S+)\])? .*"
)
_ROUTER_START = re.compile(r"Sending \d+, .* to ([^\s,]+),.*")
_PING_REPLY = re.compile(rf"(?:from|von|de|desde|da) (\S+?)(?: \((\S+)\))?[:,]? .*?\w[=<] ?{_TIME} ?ms", re.IGNORECASE)
_PING_LOST = re.compile(r"Request time|no answer yet|Unreachable|Time to live exceeded|General failure", re.IGNORECASE)
_PING_TOTALS = re.compile(r"--- (\S+) ping6? statistics ---|Ping statistics for (\S+):")
_PING_LOSS = re.compile(r"(?<![\d.])([\d.]+)% (?:packet )?loss|Success rate is (0) percent")
_PING_RANGE = re.compile(rf"min/avg/max\S* = {_TIME}/{_TIME}/{_TIME}")
_FPING_REPLY = re.compile(rf"(.+?) +: \[\d+\], (?:\d+ bytes, {_TIME} ms|timed out).*")
_FPING_TOTALS = re.compile(r"(.+?) +: xmt/rcv/%loss = \d+/\d+/([\d.]+)%.*")
_FPING_LIST = re.compile(r"(\S+(?: \(\S+\))?) +:((?: +(?:\d+(?:\.\d+)?|-))+)")
_FPING_ALIVE = re.compile(rf"(\S+(?: \(\S+\))?) is (?:alive \({_TIME} ms\)|unreachable)")
_MTR_HEADER = re.compile(r"HOST: (\S+) +(Loss%.*)")
_MTR_HOP = re.compile(r"\d+\.(?:\|--)? +(?:AS\S+ +)?(\S+(?: \(\S+\))?) +(\d.*)")
_CHATTER = re.compile(r"Approximate round|Minimum = |Type escape|[!.U]+$|\[\d\d:\d\d:\d\d\]$|\^C|[|`]|.*\(DUP!\)")


def report_table(text: str, path: Path, on_fraction: OnFraction) -> Table:
    report, lines = _Report(), _COLOUR_CODE.sub("", text).replace("\xa0", " ").splitlines()
    for number, line in enumerate(lines, 1):
        if not number % REPORT_EVERY:
            on_fraction(number / len(lines))
        report.read(number, line.strip()[:_LONGEST_LINE])
    report.end_trace()
    if not report.records:
        raise InputError("It shows no reply and no totals. Let ping, fping or mtr --report run to its end.", str(path))
    table = table_of_records(path, report.records, numbers=report.numbers)
    table.is_round_trip = True
    if report.strays:
        table.cautions.append(
            f"{counted(len(report.strays), 'line')} of {path.name} went unused, as no part of a ping, fping or mtr "
            f"report: {some_of(report.strays)}."
        )
    return table


def last_hop(source: str, target: str, host: str, timestamp: str, values: Mapping[str, str]) -> dict[str, str]:
    """The record of an mtr run. The hops on the way are routers, which answer at their leisure."""
    record = {"source": source, "destination": _label(target, "" if target and host == "???" else host)}
    record |= {"timestamp": timestamp} if timestamp else {}
    record |= {key: value.rstrip("%") for key, value in values.items() if key.strip() and key.lower() != "count"}
    return record | ({"Loss%": "100"} if host == "???" else {})


def _label(name: str | None, address: str | None) -> str:
    return f"{name} ({address})" if name and address and name != address else name or address or ""


class _Report:
    def __init__(self) -> None:
        self.records: list[dict[str, str]] = []
        self.numbers: list[int] = []
        self.strays: list[int] = []
        self._number, self._stamp = 0, ""
        self._source = self._address = self._target = self._asked = ""
        self._shown: set[str] = set()  # targets whose replies were shown, so that their totals add nothing
        self._mtr_fields: list[str] = []
        self._hop: tuple[int, dict[str, str]] | None = None

    def read(self, number: int, line: str) -> None:
        self._number, stamp = number, ""
        if found := _STAMP.match(line):
            stamp, line = found[1], line[found.end() :]
        elif found := _DATE.match(line):
            stamp, line = f"{found[2]} {found[1]} {found[4]} {found[3]}", line[found.end() :]
        self._stamp = stamp or self._stamp
        if line and not (self._mtr(line) or self._command(line) or self._fping(line) or self._ping(line)):
            self.strays += [] if _CHATTER.match(line) else [number]

    def end_trace(self) -> None:
        if self._hop:
            self.numbers.append(self._hop[0])
            self.records.append(self._hop[1])
            self._asked = ""
        self._hop = None

    def _add(self, target: str, **values: str) -> None:
        stamp = {"timestamp": self._stamp} if self._stamp else {}
        self.records.append({"source": _label(self._source, self._address), "destination": target, **stamp, **values})
        self.numbers.append(self._number)

    def _reply(self, target: str, time: str | None) -> None:
        self._shown.add(target)
        self._add(target, rtt=time.replace(",", ".") if time and time != "-" else "timeout")

    def _totals(self, target: str, line: str) -> None:
        if target not in self._shown:
            times = _PING_RANGE.search(line)
            low, mean, high = (time.replace(",", ".") for time in times.groups()) if times else ("", "timeout", "")
            self._add(target, min=low, rtt=mean, max=high)
        self._shown.discard(target)

    def _command(self, line: str) -> bool:
        if remark := _FROM.fullmatch(line):
            self.end_trace()
            self._source = remark[1]
            return True
        if found := _COMMAND.fullmatch(line):
            self.end_trace()
            self._source, self._address = found[1] or found[2] or self._source, ""
            words = re.split(r"[|>;]", found[4])[0].split()
            self._asked = next((word for word in reversed(words) if word[0] != "-" and not word.isdigit()), "")
        return bool(found)

    def _ping(self, line: str) -> bool:
        if found := _PING_START.fullmatch(line):
            self._target, self._address = _label(found[1] or found[4], found[2] or found[5]), found[3] or ""
            self._shown.clear()
        elif found := _ROUTER_START.fullmatch(line):
            self._target = _label(self._asked, found[1])
        elif "(DUP!)" not in line and (found := _PING_REPLY.search(line[:300])):
            address = found[2] or found[1]
            is_same = self._target and (address in self._target or found[1] in self._target)
            self._target = self._target if is_same else _label(found[1], found[2])
            self._reply(self._target, found[3])
        elif _PING_LOST.search(line) and "packets" not in line:
            self._add(self._target, rtt="timeout")
        elif found := _PING_TOTALS.fullmatch(line.removeprefix("^C")):
            named = found[1] or found[2]
            self._target = self._target if named in self._target else named
        elif _PING_RANGE.search(line):
            self._totals(self._target, line)
        elif found := _PING_LOSS.search(line):
            if found[2] or found[1].partition(".")[0] == "100":
                self._totals(self._target, "")
        else:
            return False
        return True

    def _fping(self, line: str) -> bool:
        if " : " not in line and " is " not in line:
            return False
        if found := _FPING_REPLY.fullmatch(line[:300]) or _FPING_ALIVE.fullmatch(line):
            self._reply(found[1], found[2])
        elif found := _FPING_TOTALS.fullmatch(line[:300]):
            self._totals(found[1], line)
        elif found := _FPING_LIST.fullmatch(line):
            for time in () if found[1] in self._shown else found[2].split():
                self._reply(found[1], time)
            self._shown.discard(found[1])
        return bool(found)

    def _mtr(self, line: str) -> bool:
        if found := _MTR_HEADER.fullmatch(line):
            self.end_trace()
            self._source, self._mtr_fields = found[1], found[2].split()
        elif line.startswith("Mtr_Version,"):
            self.end_trace()
            self._mtr_fields = line.split(",")
        elif self._mtr_fields and (found := _MTR_HOP.fullmatch(line)):
            values = dict(zip(self._mtr_fields, found[2].split(), strict=False))
            self._hop = self._number, last_hop(self._source, self._asked, found[1], self._stamp, values)
        elif "Hop" in self._mtr_fields and line.count(",") > 6:
            values = dict(zip(self._mtr_fields, line.split(","), strict=False))
            about = [values.pop(key, "") for key in ("Host", "Ip", "Start_Time", "Hop", "Status", "Mtr_Version")]
            if about[3] == "1":
                self.end_trace()
            self._hop = self._number, last_hop(self._source, about[0], about[1], about[2], values)
        else:
            return False
        return True
