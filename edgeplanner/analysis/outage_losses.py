"""What can be lost, how it is named, and what a loss leaves of a network."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from edgeplanner.domain.arrays import CaseArrays
from edgeplanner.domain.case import Case, LinkKey
from edgeplanner.domain.elements import PATH_SEPARATOR
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.paths import risk_groups, with_cut
from edgeplanner.domain.wording import listed

if TYPE_CHECKING:
    from edgeplanner.optimize.routing.broken_limits import BrokenLimit

Kind = Literal["en", "link", "segment", "group"]
KINDS: dict[Kind, str] = {"en": "Edge node", "link": "Link", "segment": "Segment", "group": "Risk group"}
_MOST_NAMED = 3


class Loss(NamedTuple):
    """One thing that fails. `ids` has a link's AP and EN, or the one id of anything else."""

    kind: Kind
    ids: tuple[str, ...]

    @property
    def id(self) -> str:
        return PATH_SEPARATOR.join(self.ids)

    def can_happen(self, case: Case) -> bool:
        """What has been removed or retired cannot fail."""
        if self.kind == "en":
            return any(en.id == self.id and en.in_service for en in case.ens)
        if self.kind == "group":
            return self.id in risk_groups(case)
        key = self.id if self.kind == "segment" else (self.ids[0], self.ids[1])
        return key in case.item_index and case.item(key).in_service

    def label(self, case: Case) -> str:
        if self.kind == "segment":
            return f"{case.item_label(self.id)} ({self.id})"
        return self.id if self.kind == "group" else " – ".join(case.site_by_id[site].label for site in self.ids)


def find_loss(case: Case, name: str | LinkKey | Loss) -> Loss:
    """By its id, with a link as AP>EN, or else by its name. A prefix such as `segment:` picks among equal ids."""
    if isinstance(name, Loss):
        name = f"{name.kind}:{name.id}"
    text = (name if isinstance(name, str) else "link:" + PATH_SEPARATOR.join(name)).strip()
    known = [Loss("en", (en.id,)) for en in case.ens] + [Loss("segment", (each.id,)) for each in case.segments]
    known += [Loss("group", (group,)) for group in risk_groups(case)]
    known += [Loss("link", link.key) for link in case.links if link.en in text and link.ap in text]
    names = [(en.name, Loss("en", (en.id,))) for en in case.ens]
    names += [(segment.name, Loss("segment", (segment.id,))) for segment in case.segments]
    matches = (
        [loss for loss in known if text == f"{loss.kind}:{loss.id}"]
        or [loss for loss in known if text in (loss.id, f" {PATH_SEPARATOR} ".join(loss.ids))]
        or [loss for words, loss in names if text and words.casefold() == text.casefold()]
    )
    if len(matches) == 1:
        return matches[0]
    if matches:
        choices = " or ".join(f"{loss.kind}:{loss.id}" for loss in matches)
        raise InputError(f"More than one thing is called {text!r}. Write {choices}.")
    if site := case.site_by_id.get(text):
        role = "an access point" if site.role == "ap" else "a junction"
        raise InputError(f"{site.label} is {role}. Name an edge node, a segment, a risk group, or a link as AP>EN.")
    close = get_close_matches(text, [loss.id for loss in known] + [words for words, _ in names], 1)
    fix = f"Did you mean {close[0]}?" if close else "Give its id, and write a link as AP>EN."
    raise InputError(f"The case has no edge node, segment, risk group or link {text!r}. {fix}")


def cut_segments(case: Case, losses: Iterable[Loss]) -> set[str]:
    cut = {loss.id for loss in losses if loss.kind == "segment"}
    return cut.union(*(risk_groups(case)[loss.id] for loss in losses if loss.kind == "group"))


def damage(case: Case, losses: Sequence[Loss]) -> tuple[Case, CaseArrays]:
    """The case with its links on the paths that are left, and its arrays with all that is lost closed."""
    if cut := cut_segments(case, losses):
        case = with_cut(case, cut)
    data, lost_ens = case.arrays, {loss.id for loss in losses if loss.kind == "en"}
    closed = np.array([en.id in lost_ens for en in case.ens], bool)[data.link_en]
    closed[[case.link_index[loss.ids[0], loss.ids[1]] for loss in losses if loss.kind == "link"]] = True
    return case, replace(data, max_load=np.where(closed, 0, data.max_load))


def describe_limit(case: Case, data: CaseArrays, broken: BrokenLimit) -> str:
    aps = [case.aps[ap] for ap in broken.aps]
    names, all_ = listed([ap.label for ap in aps], _MOST_NAMED), "all " * (broken.together and len(aps) > 1)
    if broken.kind == "unknown":
        return "Not proven: no routing that keeps the limits was found in the effort allowed."
    if broken.kind == "max_links":
        return f"Links: {names} cannot {all_}keep the limits on as few links as allowed."
    if broken.kind == "delay":
        limits = f"{aps[0].max_delay_ms:g} ms" if len(aps) == 1 else "their limits"
        return f"Delay: {names} cannot {all_}stay within {limits}."
    if not data.sum_by_ap(data.max_load)[list(broken.aps)].any():
        return f"Unmet demand: {names} {'is' if len(aps) == 1 else 'are'} cut off."
    full = [case.segments[segment].id for segment in broken.segments]
    where = f", with {listed(full, _MOST_NAMED)} full" if full else ""
    return f"Unmet demand: capacity is {case.units.workload(broken.units)} short for {names}{where}."
