"""Names that some program would take for code, and a case that uses them everywhere."""

from edgeplanner.domain.case import Case, Link, Parameters, Site
from edgeplanner.domain.plan import Plan, PlanRow

HOSTILE_NAMES = (
    "=1+1",
    "<img src=x onerror=hit=1>",
    "</script><script>hit=1//",
    "${hit=1}",
    "{{7*7}}",
    "`+(hit=1)+`",
    "東京 Ελλάδα مصر",
    '"><b>&amp;<!--',
    "__proto__",
)


def hostile_case():
    """Each name is an AP's id and name. The case, its notes, its levels and its one EN have such names too."""
    aps = [Site(name, name, "ap", 30 + 2 * index, -100, demand=10) for index, name in enumerate(HOSTILE_NAMES)]
    en = Site("@SUM(1)", "<i>hub</i>", "en", 38, -70, capacity=200)
    links = [Link(ap.id, en.id, 2, 8, 0.01, (1, 2), (0.5, 0.9)) for ap in aps]
    return Case(
        (*aps, en),
        tuple(links),
        Parameters(budget=9, uncertainty_budget=9),
        level_names=("<u>one</u>", "=2+2"),
        name="</title><script>hit=1</script>",
        notes="<img src=x onerror=hit=1> {{7*7}}",
    )


def hostile_plan(case):
    return Plan(tuple(PlanRow(*link.key, index % 3, 10) for index, link in enumerate(case.links)))
