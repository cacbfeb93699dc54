import pytest

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.provenance import origin_of
from edgeplanner.files.case_folder import read_case_folder, write_case_folder
from edgeplanner.importing.api import import_network
from edgeplanner.importing.calibration.remembered_log import remembered_log
from edgeplanner.importing.sources import Source
from tests.importing.calibration.logs import SITES, delays, log_text


def origins(parts, field):
    return [origin_of(part, field) for part in parts]


def test_what_the_import_made_up_is_marked_and_what_the_user_said_is_not(run):
    sites = "id,lat,lon,demand,max_delay_ms\nA,50,8,7,\nB,52,10,,40\n"
    case = run(sites).case
    assert origins(case.aps, "demand") == ["given", "default"]
    assert origins(case.aps, "max_delay_ms") == ["default", "given"]
    assert origins(case.ens, "role") + origins(case.ens, "capacity") == ["default", "default"]
    assert {*origins(case.links, "cost_1"), *origins(case.links, "load_impact")} == {"default"}
    assert origins([case.provenance], "uncertainty_budget") == ["default"]
    assert any("an EN is added at 1 site" in note for note in case.provenance.notes)

    said = run(sites, role="both", demand=5, capacity=90, max_delay_ms=30, max_deviation_ms=3).case
    fields = ((said.aps, "demand"), (said.aps, "max_delay_ms"), (said.ens, "capacity"), (said.ens, "role"))
    assert {origin for each in (*fields, (said.links, "max_deviation_ms")) for origin in origins(*each)} == {"given"}


def test_a_saved_case_remembers_its_log_and_how_to_read_it(save, tmp_path):
    text = log_text(delays(48)).replace("delay_ms", "zeit")
    log = Source(save("log.csv", text), (("delay", "zeit"),), unit="ms")
    case = import_network(save("sites.csv", SITES), delays=log, times="one-way", until="2025-01-07")
    write_case_folder(case, tmp_path / "case")
    assert read_case_folder(tmp_path / "case") == case
    assert remembered_log(case.provenance) == ((log,), "one-way", "2025-01-07")
    assert {*origins(case.links, "max_deviation_ms"), origin_of(case.provenance, "uncertainty_budget")} == {"measured"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"colour": 1}, "no option 'colour'"), ({"times": "both"}, "one-way or"), ({"until": "2025-01-01"}, "Add one")],
)
def test_a_program_is_told_of_a_wrong_option(save, options, cause):
    with pytest.raises(InputError, match=cause):
        import_network(save("sites.csv", SITES), **options)
