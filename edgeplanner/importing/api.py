"""An import in one call, for programs."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.files.notes import OnNote, log_note
from edgeplanner.importing.options import ImportOptions, InputFile, Times, as_source, as_sources
from edgeplanner.importing.pipeline import choose_sites, design_network


def import_network(
    sites: InputFile,
    *,
    delays: InputFile | Sequence[InputFile] = (),
    times: Times | None = None,
    topology: InputFile | None = None,
    backbone: InputFile | Literal[True] | None = None,
    ap_sites: InputFile | None = None,
    on_note: OnNote = log_note,
    **options: Any,
) -> Case:
    """A case from a list of sites and any logs of delays, as `edgeplanner import` makes it.

    The edges of `backbone` become shared segments. True takes them from the file of sites.
    `options` are that command's flags, such as `en_count=5`, `until="2024-05-01"` or `coverage=0.95`.
    `on_note` hears what should be checked. All that the import chose is in `case.provenance`.
    """
    if unknown := options.keys() - ImportOptions.__dataclass_fields__:
        raise InputError(f"There is no option {min(unknown)!r}. Use the names of the import's flags, such as en_count.")
    if options.get("traces"):
        options["traces"] = Path(options["traces"])
    files = {"topology": topology, "backbone": sites if backbone is True else backbone, "ap_sites": ap_sites}
    options |= {name: as_source(file) for name, file in files.items() if file}
    chosen = ImportOptions(as_source(sites), delays=as_sources(delays), times=times, **options)
    design = design_network(choose_sites(chosen, _ignore), chosen, _ignore)
    for warning in design.findings.to_check:
        on_note(warning)
    return design.make_case(_ignore)


def _ignore(progress: object) -> None:
    pass
