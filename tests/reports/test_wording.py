from dataclasses import replace

from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.numbers import format_percent
from edgeplanner.domain.provenance import with_origins
from edgeplanner.files.loading import load_case
from edgeplanner.reports import report_tables, wording
from tests.maps.hostile import hostile_case
from tests.reports.making import make_report


def summary(report):
    return " ".join([wording.recommendation(report), *wording.findings(report), wording.insurance(report)])


def test_the_summary_gives_the_saving_and_also_the_stresses_under_which_hardening_loses():
    report = make_report(load_case("europe"))
    saving = format_percent(1 - report.result.cost / report.unhardened.cost)
    spent = report.case.units.money(report.result.payment)
    assert wording.recommendation(report).startswith(f"Spend {spent} on {len(report.result.plan.hardened)} links")
    assert wording.recommendation(report).endswith(f"cost by {saving}.")
    assert [test.options.stress for test in report.stress_tests] == ["storm", "spread", "burst"]
    plan, unhardened = (scheme.summary.mean for scheme in report.stress_tests[2].schemes.values())
    assert f"{format_percent(plan / unhardened - 1)} more in random bursts" in summary(report)
    assert "than the best plan with zero budget" in summary(report)
    assert "against the scheme “No hardening, spikes ignored”" in summary(report)


def test_a_saving_that_the_gap_could_explain_is_not_claimed():
    report = make_report(hostile_case(), scenarios=0)
    assert "to cut" in summary(report)
    loose = replace(report, unhardened=replace(report.unhardened, lower_bound=0.0))
    assert "to cut" not in summary(loose)
    assert "within the solver's gap on that plan, 100%" in summary(loose)


def test_a_baseline_that_breaks_limits_claims_no_proof():
    text = summary(make_report(hostile_case().with_settings(max_delay_ms=5), scenarios=0, method="nh"))
    assert "breaks 9 limits" in text
    assert "proven" not in text


def test_every_verdict_is_about_the_plan_being_reported():
    report = make_report(hostile_case(), method="ro-nh")
    assert report.comparison.schemes["fast"].plan.hardened
    assert ["no hardening to judge" in test.verdict for test in report.stress_tests] == [True] * 3


def test_existing_hardening_is_not_counted_as_bought():
    case = hostile_case()
    case = replace(case, links=tuple(replace(link, existing_level=2) for link in case.links))
    text = summary(make_report(case, scenarios=0))
    assert "buys no hardening" in text
    assert "existing hardening of 9 links" in text


def test_the_purchase_life_explains_why_the_cost_holds_less_than_is_spent():
    report = make_report(hostile_case().with_settings(purchase_life=4), scenarios=0)
    share = report.case.units.cost(report.result.evaluation.hardening_cost)
    assert f"Purchases last 4 periods, so that cost counts {share} for them." in summary(report)


def test_the_fingerprint_follows_the_numbers_and_not_the_name():
    def fingerprint(case):
        return dict(wording.provenance(make_report(case, scenarios=0)))["Input fingerprint"]

    case = generate_case(2, 2)
    assert fingerprint(case) == fingerprint(replace(case, name="other")) != fingerprint(case.with_settings(budget=9))


def test_decimals_suit_the_unit_of_money():
    rows = [(0.00123, 4.51, 2012.2, 3_500_000.5, 40), (0.0004, 1.0, None, 1.5, 0)]
    assert report_tables.Table(tuple(map(report_tables.Column, "abcde")), rows).decimals == [5, 2, 1, 0, 0]


def test_only_a_plan_that_lowers_the_worst_case_is_called_insurance():
    report = make_report(hostile_case())
    assert "Hardening is insurance. In simulation" in summary(report)
    no_better = summary(replace(report, unhardened=report.result))
    assert ("insurance" in no_better, "In simulation" in no_better) == (False, True)


def test_limits_that_were_assumed_are_not_passed_off_as_kept():
    case = generate_case(3, 2)
    case = replace(case, sites=[with_origins(site, max_delay_ms="default") for site in case.sites])
    assert "But the delay limits are assumed, not given." in summary(make_report(case, scenarios=0))


def test_a_plan_that_serves_nothing_says_so_first():
    case = generate_case(2, 1).with_settings(max_unmet_share=1)
    report = make_report(replace(case, links=()), scenarios=0)
    assert wording.recommendation(report) == "The plan serves none of the demand."


def test_demand_that_is_out_of_service_is_not_passed_off_as_served():
    case = generate_case(3, 2)
    case = replace(case, sites=(replace(case.sites[0], in_service=False), *case.sites[1:]))
    assert f"leaves out {case.sites[0].demand:g} units" in summary(make_report(case, scenarios=0))
