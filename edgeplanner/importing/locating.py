"""Positions for sites that have none, from their IATA codes or their cities."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.wording import counted
from edgeplanner.files.cells import quoted
from edgeplanner.files.coordinates import parse_pair
from edgeplanner.files.records import Record, loosely
from edgeplanner.files.table_reader import ColumnNames, find_columns
from edgeplanner.importing import gazetteer
from edgeplanner.importing.findings import Findings, some_of
from edgeplanner.importing.places import Question

LOCATING_COLUMNS: ColumnNames = {
    "iata": ("iata", "iatacode", "airport", "airportcode", "nearestairport", "metrocode"),
    "city": ("city", "cityname", "town", "metro", "market", "location", "locality", "municipality", "stadt", "ort",
             "ville", "ciudad", "cidade", "città"),
    "region": ("state", "statecode", "province", "stateprovince", "subdivision", "region"),
}  # fmt: skip

_CODE = re.compile(r"([A-Za-z]{3})(?:[-_ ]?\d+[A-Za-z]?)?")
_ROWS_TRIED = 40
_MOST_CITIES = 0.6
_MOST_CODES = 0.8  # of the cells of a column that no heading announces. Half of all three letters are some airport
_QUESTIONS_SHOWN = 5


def guess_locating_columns(
    header: Sequence[str], rows: Sequence[Sequence[str]], columns: Mapping[str, int]
) -> dict[str, int]:
    """The columns that can locate the sites. Ids may be airport codes, and names beside a country may be cities."""
    found = find_columns(header, LOCATING_COLUMNS)

    def fits(at: int, test: Callable[[str, str], object], share: float) -> bool:
        filled = [cells for cells in rows[:_ROWS_TRIED] if cells[at]]
        passed = sum(
            bool(test(cells[at], cells[columns["country"]] if "country" in columns else "")) for cells in filled
        )
        return bool(filled) and passed >= share * len(filled)

    labels = [columns[name] for name in ("id", "name") if name in columns]
    for at in labels if "city" not in found and "country" in columns else ():
        if fits(at, lambda name, country: len(name) > 3 and gazetteer.cities(name, "", country), _MOST_CITIES):
            found["city"] = at
    for at in () if "iata" in found else [found["city"]] if "city" in found else labels:
        if fits(at, _airport, _MOST_CODES):
            return {"iata": at}
    return found if found.keys() & {"iata", "city"} else {}


def _airport(text: str, country: str) -> gazetteer.Location | None:
    code = _CODE.fullmatch(text)
    found = gazetteer.airport(code[1]) if code else None
    return found if found and gazetteer.country_code(country) in ("", found.country) else None


class Locator:
    def __init__(self, answers: Sequence[tuple[str, str]]) -> None:
        self._answers = {loosely(name): answer for name, answer in answers}
        self._located: dict[str, list[str]] = {"IATA code": [], "city": []}
        self._cities: dict[tuple[str, str, str], gazetteer.Location | None] = {}
        self.questions: dict[str, Question] = {}

    def position(self, record: Record) -> tuple[float, float]:
        code, city, country = record.text("iata"), record.text("city"), record.text("country")
        if place := _airport(code, country):
            self._located["IATA code"].append(f"{code} at {place.name}, {place.country}")
        elif city and (place := self._city(city, record.text("region"), country)):
            self._located["city"].append(place.label)
        elif city:
            fix = "Give its coordinates, or a larger town nearby (--place NAME=LAT,LON)."
            raise InputError(
                f"{quoted(_full_name(city, country))} is no known town of 5,000 people. {fix}", column="city"
            )
        elif code:
            problem = f"{quoted(code)} is not the IATA code of an airport{' in its country' * bool(country)}."
            raise InputError(f"{problem} Correct it, or give a city.", column="iata")
        else:
            raise InputError("It has no coordinates, no IATA code and no city.")
        return place.lat, place.lon

    def report(self, file: str, findings: Findings) -> None:
        for how, examples in self._located.items():
            if examples:
                findings.warnings.append(
                    f"{Path(file).name} gives no coordinates for {counted(len(examples), 'site')}, located by {how} to "
                    f"within some tens of km. One is {examples[0]}."
                )
        unanswered = [question for question in self.questions.values() if not question.answer]
        for name, (first, *others), _ in unanswered[:_QUESTIONS_SHOWN]:
            findings.warnings.append(
                f"Which {name} is meant? It fits several places. The largest was taken, {first}. "
                f"It may be {' or '.join(others[:2])} instead (--place '{name}=STATE, COUNTRY or LAT,LON')."
            )
        if more := [question.name for question in unanswered[_QUESTIONS_SHOWN:]]:
            findings.warnings.append(f"These fit several places too, and the largest was taken: {some_of(more, 20)}.")

    def _city(self, city: str, region: str, country: str) -> gazetteer.Location | None:
        if (city, region, country) not in self._cities:
            name, choices = _full_name(city, region, country), gazetteer.cities(city, region, country)
            answer = self._answers.get(loosely(name)) or self._answers.get(loosely(city), "")
            place = _answered(city, answer, country) if answer else next(iter(choices), None)
            if len(choices) > 1:
                self.questions[name] = Question(name, tuple(choice.label for choice in choices), answer)
            self._cities[city, region, country] = place
        return self._cities[city, region, country]


def _full_name(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def _answered(city: str, answer: str, country: str) -> gazetteer.Location:
    """An answer is one of the choices, coordinates, a state or a country, or another town."""
    try:
        return gazetteer.Location(city, "", "", *parse_pair(answer.rpartition("(")[2]))
    except InputError:
        words = {gazetteer.folded(word) for word in answer.split(",")}
        countries = set(map(gazetteer.country_code, answer.split(",")))
    within = [
        place
        for place in gazetteer.cities(f"{city}, {answer}", "", country)
        if place.country in countries or not words.isdisjoint(map(gazetteer.folded, place.region.split("|")))
    ]
    if found := within or gazetteer.cities(answer, "", country):
        return found[0]
    raise InputError(f"{quoted(answer)} names no place for {city}. Give a state, a country, a town or coordinates.")
