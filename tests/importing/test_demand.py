import pytest

from edgeplanner.domain.errors import InputError

SITES = (
    "id,name,role,lat,lon,demand\nA,Boston,ap,42,-71,\nB,Albany,ap,43,-74,\nC,Erie,ap,42,-80,6.2\nE,Newark,en,41,-74,\n"
)


def materna(*mhz):
    rows = (f'"05.11.2015 00:{5 * at:02}:00";"2";"{value}";"2,5"' for at, value in enumerate(mhz))
    return '"Timestamp";"CPU cores";"CPU usage [MHZ]";"CPU usage [%]"\n' + "\n".join(rows)


def bitbrains(*mhz):
    rows = (f"{1376314846 + 300 * at};\t1;\t{value}.0;\t0.73" for at, value in enumerate(mhz))
    return "Timestamp [ms];\tCPU cores;\tCPU usage [MHZ];\tCPU usage [%]\n" + "\n".join(rows)


def demands(imported):
    return [ap.demand for ap in imported.case.aps]


def test_a_column_is_rounded_up_and_gaps_take_its_median_or_the_given_default(run):
    assert demands(run(SITES)) == [7, 7, 7]
    assert demands(run(SITES, demand=20)) == [20, 20, 7]


@pytest.mark.parametrize(("percentile", "expected"), [(100, [11, 40, 7]), (50, [4, 20, 7])])
def test_vms_are_summed_before_the_percentile_is_taken(run, save, tmp_path, percentile, expected):
    save("vms/A/1.csv", materna(1000, 100, 200, 100))
    save("vms/A/2.csv", materna(100, 900, "150,5", 100, "broken"))
    save("vms/albany/2013-8/1.csv", bitbrains(1000, 2000, 3000, 4000))
    save("vms/Paris/1.csv", bitbrains(1))
    imported = run(SITES, traces=tmp_path / "vms", trace_percentile=percentile)
    assert demands(imported) == expected
    assert "'broken' is not a number" in imported.skipped[6]
    assert "Paris" in imported.warnings


def test_traces_named_by_number_are_dealt_out_in_turn(run, save, tmp_path):
    for number in range(1, 5):
        save(f"vms/{number}.csv", bitbrains(100 * number))
    imported = run(SITES, traces=tmp_path / "vms", mhz_per_unit=10)
    assert (demands(imported), "in turn" in imported.warnings) == ([50, 20, 30], True)


def test_impossible_usage_is_skipped_and_an_impossible_demand_is_refused(run, save):
    trace = save("A.csv", materna("1e308", 5_000_000))
    assert list(run(SITES, traces=trace).skipped) == [2]
    with pytest.raises(InputError, match="Count more MHz"):
        run(SITES, traces=trace, mhz_per_unit=0.001)


def test_a_folder_without_traces_is_refused(run, save, tmp_path):
    save("vms/readme.md", "")
    with pytest.raises(InputError, match="no VM traces"):
        run(SITES, traces=tmp_path / "vms")
    save("vms/A.csv", "a,b\n1,2\n")
    with pytest.raises(InputError, match=r"A\.csv: This is not a VM trace"):
        run(SITES, traces=tmp_path / "vms")
