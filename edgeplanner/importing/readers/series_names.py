"""The sites that one piece of text names: `AMS → FRA`, `ams-fra max`, `rtt{source="ams", target="fra:9115"}`."""

from __future__ import annotations

import re
from typing import NamedTuple

from edgeplanner.importing.headings import end_of
from edgeplanner.importing.identity import KnownSites

_LABEL = re.compile(r"""(\w+)(?:=|: )(?:"([^"]*)"|([^\s,{}"]+))""")
_ARROW = re.compile(r"\s*(?:<?[-=]+>|[→⇒↔⟶>]|(<[-=]+|←)|<>|\s(?:to|[-–—/|])\s)\s*", re.IGNORECASE)
_TOKEN = re.compile(r"[^\W_]+")
_MOST_TOKENS_IN_A_NAME = 8
_LONGEST = 400


class Named(NamedTuple):
    """Either end may be empty. `rest` is the other words, which may say what was measured."""

    source: str
    target: str
    rest: str


def sites_named_in(text: str, known: KnownSites) -> Named:
    if known.knows(text, as_written=True):
        return Named("", text, "")
    text = text[:_LONGEST]
    if "{" in text or "=" in text.replace("=>", "").replace("<=", ""):
        return _from_labels(text, known)
    if (arrow := _ARROW.search(text, 1)) and text[arrow.end() :]:
        sides = text[: arrow.start()], text[arrow.end() :]
        (left, left_rest), (right, right_rest) = (_known_runs(side, known) for side in sides)
        is_sure = not arrow[0][0].isspace() or ">" in arrow[0] or "→" in arrow[0]
        if len(left) < 2 and ((left and right) or (is_sure and (left or right))):
            ends = (left or [sides[0].strip()])[0], (right or [sides[1].strip()])[0]
            rest = f"{left_rest * bool(left)} {right_rest * bool(right)} {' '.join(right[1:])}".strip()
            return Named(ends[1], ends[0], rest) if arrow[1] else Named(*ends, rest)
    found, rest = _known_runs(text, known)
    if len(found) == 2:
        return Named(found[0], found[1], rest)
    return Named("", found[0], rest) if len(found) == 1 else Named("", "", text)


def _from_labels(text: str, known: KnownSites) -> Named:
    labels = {found[1]: found[2] or found[3] or "" for found in _LABEL.finditer(text)}
    sites = {key: value for key, value in labels.items() if known.knows(value)}
    ends = {end_of(key): value for key, value in (*labels.items(), *sites.items()) if end_of(key)}
    spare = list(dict.fromkeys(value for key, value in sites.items() if not end_of(key) and value not in ends.values()))
    target = ends.get("destination") or (labels["instance"] if "instance" in sites else spare[-1] if spare else "")
    source = ends.get("source") or next((value for value in spare if value != target), "")
    kinds = (f"{key}={value}" if key == "quantile" else value for key, value in labels.items()
             if key in ("__name__", "type", "stat", "phase", "quantile"))  # fmt: skip
    return Named(source, target, " ".join([_LABEL.sub("", text).strip("{}, "), *kinds]).strip())


def _known_runs(text: str, known: KnownSites) -> tuple[list[str], str]:
    """The longest runs of words that are sites, from the left, and the text without them."""
    tokens, found, rest, at, end = list(_TOKEN.finditer(text))[:40], [], "", 0, 0
    while at < len(tokens):
        lasts = reversed(range(at, min(at + _MOST_TOKENS_IN_A_NAME, len(tokens))))
        runs = ((last, text[tokens[at].start() : tokens[last].end()]) for last in lasts)
        last, run = next(((last, run) for last, run in runs if known.knows(run, as_written=True)), (at, ""))
        if run:
            # The rest of a host's name or its port says nothing of what was measured.
            tail = re.match(r"(?:\.[\w-]+){2,}(?::\d+)?|:\d+", text[tokens[last].end() :])
            found.append(run)
            rest, end = rest + text[end : tokens[at].start()], tokens[last].end() + (tail.end() if tail else 0)
        at = next((later for later in range(last + 1, len(tokens)) if tokens[later].start() >= end), len(tokens))
    return found, " ".join(f"{rest} {text[end:]}".split()).strip("-_:,; ")
