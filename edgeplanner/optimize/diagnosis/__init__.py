"""Why a case has no plan, and the smallest change that gives it one.

`causes` has a check for each cause, with its words and its repair. The checks get their numbers from `minima`, which
solves the same model with another objective, and from `link_limits` for `max_links`.
"""

from __future__ import annotations

from collections.abc import Callable

from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.result import Repair
from edgeplanner.optimize.clock import Clock, OutOfTime
from edgeplanner.optimize.diagnosis import causes
from edgeplanner.optimize.diagnosis.minima import Minima, NoMinimum

# Each check assumes that those before it are repaired, and that whatever comes after it is unlimited.
_CHECKS = (causes.unserved_aps, causes.delay_floors, causes.capacity_shortage, causes.budget_shortage)


def diagnose(case: Case, clock: Clock, beat: Callable[[], None]) -> tuple[tuple[str, ...], Repair | None]:
    """The reasons in sentences, and one repair for all of them. `beat` is called now and then."""
    minima = Minima(clock, beat)
    reasons: list[str] = []
    repairs: list[Repair] = []
    try:
        # Limits on links are the cause only if lifting them is enough. Otherwise every repair keeps them.
        if cause := causes.too_few_links(case, minima):
            return tuple(cause.reasons), cause.repair
        for check in _CHECKS:
            if cause := check(case, minima):
                reasons += cause.reasons
                repairs.append(cause.repair)
                case = cause.repair.apply(case)
    except OutOfTime:
        late = "The time limit came before a repair was found. Allow more time to see the cause and its repair."
        return (*(reasons or ["No plan meets all the limits."]), late), None
    except InputError:
        # The repair needs a number beyond any that a case may hold.
        return tuple(reasons), None
    except NoMinimum:
        repairs = []
    if not repairs:
        return (
            *reasons,
            "No plan meets the limits, and no single change could be shown to help. Loosen the delay limits.",
        ), None
    return tuple(reasons), _combine(repairs)


def _combine(repairs: list[Repair]) -> Repair:
    first, *others = (repair.summary for repair in repairs)
    changes = tuple(change for repair in repairs for change in repair.site_changes)
    marked = [site for repair in repairs if repair.budget is None for site in repair.sites]
    return Repair(
        summary=", then ".join([first, *(summary[0].lower() + summary[1:] for summary in others)]),
        # A budget concerns most APs, which would hide the few sites that have to change.
        sites=tuple(dict.fromkeys(marked)) or repairs[-1].sites,
        budget=repairs[-1].budget,
        site_changes=changes,
        segment_changes=tuple(change for repair in repairs for change in repair.segment_changes),
    )
