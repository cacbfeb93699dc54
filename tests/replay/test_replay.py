import csv
import json
import pickle
from dataclasses import replace
from datetime import timedelta

import pytest

from edgeplanner.cli import main
from edgeplanner.domain.case import Case, Link, Parameters, Segment, Site
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.plan import Plan
from edgeplanner.files.case_folder import write_case_folder
from edgeplanner.files.plan_csv import write_plan
from edgeplanner.importing.api import import_network
from edgeplanner.replay.run import replay_plan
from edgeplanner.replay.wording import verdict
from tests.importing.calibration.logs import SITES, delays, log_text

LEVELS = (1.0, 2.0), (0.5, 0.75)
CASE = Case(
    (
        Site("A", "", "ap", 50, 8, demand=10, max_delay_ms=8),
        Site("X", "", "en", 50.5, 8, capacity=10),
        Site("Y", "", "en", 50, 9, capacity=10),
    ),
    (Link("A", "X", 4, 8, 0, *LEVELS), Link("A", "Y", 6, 1, 0, *LEVELS)),
    Parameters(uncertainty_budget=2),
)
PLAN = Plan((("A", "X", 1, 6), ("A", "Y", 0, 4)))
X, Y = ("A", "X"), ("A", "Y")
EXAMPLE = {X: [4, 14, 8, 24], Y: [6, 6, 10, 6]}


@pytest.fixture
def replay(tmp_path):
    def run(log, case=CASE, plan=PLAN, times="one-way", **options):
        (path := tmp_path / "log.csv").write_text(log if isinstance(log, str) else log_text(log))
        return replay_plan(case, plan, path, times=times, **options)

    return run


def test_the_worked_example_on_the_command_line(tmp_path, capsys):
    write_case_folder(CASE, tmp_path / "case")
    write_plan(CASE, PLAN, tmp_path / "plan.csv")
    (tmp_path / "log.csv").write_text(log_text(EXAMPLE))
    command = ["replay", f"{tmp_path}/case", "--delays", f"{tmp_path}/log.csv", "--times", "one-way"]
    assert main([*command, "--plan", f"{tmp_path}/plan.csv", "--json", "--out", f"{tmp_path}/out.csv"]) == 0
    found = json.loads(capsys.readouterr().out)
    for figures in (found, found["aps"][0]):
        assert [figures[key] for key in ("scored", "covered_share", "breach_share")] == [4, 0.5, 0.25]
        assert (figures["mean_delay_ms"], figures["unmeasured_workload_share"]) == pytest.approx((7.75, 0))
        assert figures["unhardened"] == pytest.approx({"breach_share": 0.75, "mean_delay_ms": 10.3})
    rows = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert [float(row["delay_ms"]) for row in rows] == [4.8, 7.8, 7.6, 10.8]

    assert main(command) == 0
    assert "not a measurement" in capsys.readouterr().out
    assert main([*command, "--set", "max_delay_ms=1"]) == 3
    assert main([*command, "--out", f"{tmp_path}/log.csv"]) == 2
    assert (tmp_path / "log.csv").read_text() == log_text(EXAMPLE)


def test_a_delay_under_the_minimum_stands_and_a_level_that_was_there_counts_once(replay):
    had = replace(CASE, links=(replace(CASE.links[0], existing_level=1), CASE.links[1]))
    found = replay({X: [3, 12]}, had, Plan((("A", "X", 2, 10),))).aps[0]
    assert (found.delay_ms.tolist(), found.unhardened_ms.tolist()) == ([3, 8], [3, 12])


def test_a_link_that_the_log_never_measures_counts_at_its_modelled_worst(replay):
    found = replay({Y: [6]})
    assert (found.score.mean_delay_ms, found.score.unhardened.mean_delay_ms) == pytest.approx((7.2, 9.6))
    assert "cannot speak for 60% of the workload" in verdict(found).scope


def test_a_window_needs_a_credible_sample_of_each_measured_link_and_takes_their_mean(replay):
    log = {X: [4, 8, 4, 4, 4, "timeout"], Y: [6, -1.5, 0.01, 0, 6, 6]}
    assert replay(log, window="2h").aps[0].unhardened_ms.tolist() == pytest.approx([6, 4.8])


def test_round_trips_are_halved_and_the_way_back_stands_in(replay):
    found = replay({("X", "A"): [8, 28, 16, 48], Y: [12, 12, 20, 12], ("Y", "A"): [90] * 4}, times="round-trip")
    assert found.score.mean_delay_ms == pytest.approx(7.75)


def test_a_links_excess_is_shared_with_its_segments_by_their_spikes(replay):
    sites = (*CASE.sites, Site("J", "", "junction", 50.2, 8))
    segments = (Segment("S1", "A", "J", 6, *LEVELS), Segment("S2", "J", "X", 2, *LEVELS))
    case = Case(sites, (Link("A", "X", 4, 2, 0, *LEVELS, path=("S1", "S2")),), segments=segments)
    found = replay({X: [14]}, case, Plan((("A", "X", 0, 10),), (("S1", 1), ("S2", 2))))
    assert found.score.mean_delay_ms == pytest.approx(4 + 2 + 6 * 0.5 + 2 * 0.25)
    assert (found.score.covered_share, found.links[X].worst_ms) == (1, 14)


@pytest.mark.parametrize(
    ("minutes", "width"),
    [
        (([0, 60, 120], [0, 60, 120]), 3600),
        (([0, 60, 120], [7, 67, 127]), 3600),
        ((range(0, 60, 5), range(0, 60, 5)), 300),
        (([10, 1450, 2890], [1000, 2440, 3880]), 86_400),
    ],
)
def test_the_default_window_is_the_shortest_in_which_most_links_have_a_sample(replay, minutes, width):
    rows = (f"{1_736_121_600 + 60 * at},A,{en},9\n" for en, own in zip("XY", minutes, strict=True) for at in own)
    found = replay("timestamp,from,to,delay\n" + "".join(rows))
    assert (found.window_seconds, found.score.scored) == (width, len(minutes[0]))


def test_a_window_too_short_to_score_says_so(replay):
    found = replay("timestamp,from,to,delay\n1736121600,A,X,9\n1736122600,A,Y,9\n", window=timedelta(minutes=1))
    assert (found.as_json()["covered_share"], found.worst_moment) == (None, None)
    assert "Choose a longer window" in found.warnings[0]


def test_a_moment_has_each_ap_and_link_and_the_result_can_be_sent(replay):
    found = pickle.loads(pickle.dumps(replay(EXAMPLE)))
    assert found.aps_at(found.worst_moment) == {"A": pytest.approx((10.8, 16.8))}
    assert found.links_at(found.worst_moment) == {X: 14, Y: 6}


@pytest.mark.parametrize(
    ("log", "options", "cause"),
    [
        ("from,to,delay\nA,X,9\n", {}, "has no timestamps"),
        ({("P", "Q"): [9]}, {}, "no pair of the imported sites"),
        ({("X", "Y"): [9]}, {}, "no credible sample of any link that the case uses"),
        ({X: [0.001]}, {}, "1 faster than light"),
        ({Y: [9]}, {"plan": Plan((("A", "X", 0, 10),))}, "any link that the plan uses"),
        (EXAMPLE, {"until": "2025-01-06"}, "no samples until 2025-01-06"),
        (EXAMPLE, {"window": "soon"}, "not a length of time"),
        (EXAMPLE, {"times": None}, "one-way or round-trip"),
        ("date,from,to,delay\n01/02/2025,A,X,9\n", {}, "is ambiguous"),
    ],
)
def test_a_log_that_cannot_be_replayed_says_why(replay, log, options, cause):
    with pytest.raises(InputError, match=cause):
        replay(log, **options)


def test_a_case_replays_its_own_log_from_where_the_import_stopped(tmp_path):
    (sites := tmp_path / "sites.csv").write_text(SITES)
    (log := tmp_path / "log.csv").write_text(log_text(delays(72)))
    case = import_network(sites, delays=log, times="one-way", until="2025-01-08")
    later = replay_plan(case)
    assert (len(later.moments), later.warnings) == (24, ())
    whole = replay_plan(case, later.plan, log)
    assert (len(whole.moments), "was fitted on" in verdict(whole).promise) == (72, True)
    log.unlink()
    with pytest.raises(InputError, match="no longer here"):
        replay_plan(case, later.plan)
    with pytest.raises(InputError, match="not imported from a log"):
        replay_plan(CASE, PLAN)


def test_a_long_replay_reports_progress_and_can_be_cancelled(replay):
    def cancel_on_the_way(progress):
        if progress.fraction:
            raise KeyboardInterrupt(progress.fraction)

    with pytest.raises(KeyboardInterrupt) as stop:
        replay("timestamp,from,to,delay\n" + "1736121600,A,X,9\n" * 60_000, on_progress=cancel_on_the_way)
    assert 0 < stop.value.args[0] < 0.6
