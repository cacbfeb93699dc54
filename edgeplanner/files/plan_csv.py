"""A plan as a CSV file: a row for each link that is hardened or carries workload, and for each hardened segment."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from edgeplanner.domain.case import Case, ItemKey
from edgeplanner.domain.elements import item_words
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.evaluation import worst_link_spikes
from edgeplanner.domain.plan import Plan, PlanRow, SegmentRow
from edgeplanner.files.cells import quoted
from edgeplanner.files.csv_export import write_csv
from edgeplanner.files.items_csv import require_segment
from edgeplanner.files.notes import OnNote, log_note
from edgeplanner.files.records import IdMatcher, Record, loosely
from edgeplanner.files.table_reader import find_columns, open_table

PLAN_HEADER = (
    "ap", "en", "level", "workload", "ap_name", "en_name", "level_name", "hardening_cost", "min_delay_ms",
    "loaded_delay_ms", "worst_delay_ms", "delay_source",
)  # fmt: skip
_COLUMNS = {"ap": ["ap", "accesspoint"], "en": ["en", "edgenode"], "level": ["level"], "workload": ["workload"]}
_SEGMENT_HEADER = ("segment", "segment_name", "segment_load")
_MAX_WORKLOAD = 2**53


def plan_table(case: Case, plan: Plan) -> tuple[tuple[str, ...], list[tuple[object, ...]]]:
    """The header and rows of a plan. `worst_delay_ms` is the link's delay under its load when its whole path spikes."""
    levels, workloads = plan.to_arrays(case)
    data, sites = case.arrays, case.site_by_id
    exposure, price = data.exposure_at(levels), data.price_at(levels)
    loaded = data.min_delay + data.link_deviation * data.load_impact * workloads
    worst = loaded + worst_link_spikes(data, exposure)
    rows: list[tuple[object, ...]] = []
    for row in plan.rows:
        k = case.link_index[row.key]
        names = sites[row.ap].name, sites[row.en].name, case.level_name(row.level)
        delays = (round(float(delay[k]), 4) for delay in (data.min_delay, loaded, worst))
        rows.append((*row, *names, float(f"{price[k]:.12g}"), *delays, case.links[k].delay_source))
    header: tuple[str, ...] = PLAN_HEADER
    if case.segments:
        header, loads = (*header, *_SEGMENT_HEADER), data.item_loads(workloads)
        rows = [(*row, *[None] * len(_SEGMENT_HEADER)) for row in rows]
        for segment, level in plan.segments:
            k = case.item_index[segment]
            cells = {
                "level": level, "level_name": case.level_name(level), "hardening_cost": float(f"{price[k]:.12g}"),
                "segment": segment, "segment_name": case.item_label(segment), "segment_load": int(loads[k]),
            }  # fmt: skip
            rows.append(tuple(map(cells.get, header)))
    # Scripts rely on the headings, so the units stand in columns of their own.
    units = {name: unit for name in ("currency", "workload_unit") if (unit := getattr(case.units, name))}
    return (*header, *units), [(*row, *units.values()) for row in rows]


def write_plan(case: Case, plan: Plan | None, path: str | Path) -> None:
    """Write the plan as a CSV file that opens cleanly in Excel."""
    if plan is None:
        raise InputError("There is no plan to write. The result's status and reasons say why.", str(path))
    write_csv(path, *plan_table(case, plan))


def read_plan(case: Case, path: str | Path, *, on_note: OnNote = log_note) -> Plan:
    """Read a plan for this case from its columns ap, en, level, workload and segment. It need not keep the limits."""
    aps = IdMatcher((site.id for site in case.aps), "access point")
    ens = IdMatcher((site.id for site in case.ens), "edge node")
    segments = IdMatcher(case.segment_by_id, "segment")

    def read_key(record: Record) -> ItemKey:
        if record.text("segment") and not (record.text("ap") or record.text("en")):
            return record.parse("segment", require_segment, segments)
        if record.text("segment") and case.segments:
            raise InputError("The row names both a link and a segment. Give each a row of its own.", column="segment")
        if not record.text("en") and not aps.find(record.text("ap")):
            raise InputError("The row names no link. Remove it if it is a total or a note.", column="ap")
        return record.parse("ap", aps.require), record.parse("en", ens.require)

    rows = []
    first_seen: dict[ItemKey, int] = {}
    with open_table(Path(path), _COLUMNS) as table:
        columns = find_columns(table.header, {**_COLUMNS, "segment": ["segment"]})
        table.require(columns, _COLUMNS)
        for number, cells in table.rows:
            try:
                record = Record(table, columns, cells)
                key = read_key(record)
                if first_seen.setdefault(key, number) != number:
                    kind, column = ("segment", "segment") if isinstance(key, str) else ("link", "en")
                    problem = f"This {kind} is also in row {first_seen[key]}. Keep one of the two."
                    raise InputError(problem, column=column)
                rows.append(_read_row(case, key, record))
            except InputError as error:
                raise table.locate(error, number, columns) from None
    for note in table.notes:
        on_note(note)
    return Plan(
        tuple(row for row in rows if isinstance(row, PlanRow) and (row.level or row.workload)),
        tuple(row for row in rows if isinstance(row, SegmentRow) and row.level),
    )


def _read_row(case: Case, key: ItemKey, record: Record) -> PlanRow | SegmentRow:
    if key not in case.item_index:
        raise InputError(f"The case has no {item_words(key)}. Remove the row, or correct the ids.", column="en")
    level = _read_level(case, record) if record.text("level") else case.item(key).existing_level
    if isinstance(key, str):
        return SegmentRow(key, level)
    workload = record.whole("workload") if record.text("workload") else 0
    if workload >= _MAX_WORKLOAD:
        raise InputError("No link can carry so much. Enter the workload in the case's units.", column="workload")
    return PlanRow(*key, level, workload)


def _read_level(case: Case, record: Record) -> int:
    text, names = record.text("level"), [case.level_name(level) for level in range(case.level_count + 1)]
    if not text.isdigit() and loosely(text) in (keys := list(map(loosely, names))):
        return keys.index(loosely(text))
    with suppress(InputError):
        if (level := record.whole("level")) <= case.level_count:
            return level
    fix = f"Enter a level from 0 to {case.level_count}, or one of {', '.join(map(quoted, names))}."
    raise InputError(f"There is no level {quoted(text)}. {fix}", column="level")
