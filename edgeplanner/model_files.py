"""Export a formulation to a file. It joins the solvers and the files, which do not know of each other."""

from __future__ import annotations

from pathlib import Path

from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.files.atomic import atomic_write


def export_model(case: Case, path: str | Path, formulation: str = "e-rddu") -> tuple[int, int]:
    """Write an LP or MPS file, by the path's suffix. Returns the model's numbers of rows and columns."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError("The name does not say which format to write. End it with .lp or .mps.", str(path))
    from edgeplanner.optimize.model_export import build_model
    from edgeplanner.optimize.other_solvers import model_file

    model = build_model(case, formulation)
    content = model_file(model, suffix)
    with atomic_write(path) as file:
        file.write(content)
    return model.nconstraints(), model.nvariables()
