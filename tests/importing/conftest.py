from typing import NamedTuple

import pytest

from edgeplanner.domain.case import Case
from edgeplanner.importing.design import Design
from edgeplanner.importing.options import ImportOptions
from edgeplanner.importing.pipeline import choose_sites, design_network
from edgeplanner.importing.sources import Source
from tests.importing.workbooks import write_workbook


class Imported(NamedTuple):
    case: Case
    design: Design

    @property
    def skipped(self):
        return {row: reason for _, row, reason in self.design.findings.skipped_rows()}

    @property
    def warnings(self):
        return " ".join(self.design.findings.to_check)

    @property
    def notes(self):
        return " ".join(self.design.findings.notes)

    @property
    def places(self):
        return {ap.id: (ap.name, pytest.approx(ap.lat), pytest.approx(ap.lon)) for ap in self.case.aps}

    def link(self, ap, en):
        return self.case.links[self.case.link_index[ap, en]]


@pytest.fixture
def save(tmp_path):
    def write(name, text, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode(encoding))
        return path

    return write


@pytest.fixture
def workbook(tmp_path):
    return lambda **sheets: write_workbook(tmp_path / "book.xlsx", **sheets)


@pytest.fixture
def run(save):
    """Import a path, or the text of a CSV file."""

    def import_sites(sites, columns=(), on_progress=lambda _: None, **others):
        path = save("sites.csv", sites) if isinstance(sites, str) else sites
        options = ImportOptions(Source(path, columns), **others)
        design = design_network(choose_sites(options, on_progress), options, on_progress)
        return Imported(design.make_case(on_progress), design)

    return import_sites
