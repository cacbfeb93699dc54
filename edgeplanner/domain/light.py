"""Minimum delays that beat light in fibre. They are warned of and left as they are, since the user may know better."""

from __future__ import annotations

import numpy as np

from edgeplanner.domain.case import Case, Link, LinkKey
from edgeplanner.domain.geography import light_ms
from edgeplanner.domain.wording import counted


def faster_than_light(case: Case) -> dict[LinkKey, float]:
    """Each link whose minimum delay is under what light takes between its sites, with what light takes, in ms."""
    data = case.arrays
    ap, en = (np.array([(site.lat, site.lon) for site in sites]).reshape(-1, 2) for sites in (case.aps, case.ens))
    least = light_ms(*ap[data.link_ap].T, *en[data.link_en].T)
    return {case.links[k].key: float(least[k]) for k in np.flatnonzero(data.min_delay < least)}


def link_warning(case: Case, link: Link) -> str | None:
    ap, en = case.site_by_id[link.ap], case.site_by_id[link.en]
    least = float(light_ms(ap.lat, ap.lon, en.lat, en.lon))
    if link.min_delay_ms >= least:
        return None
    ends = f"{ap.name or ap.id} to {en.name or en.id}"
    return f"{ends} has {link.min_delay_ms:g} ms, where light in fibre takes at least {least:.3g} ms."


def light_warning(case: Case) -> str | None:
    """What to tell the user about the whole case, or None if every delay is possible."""
    too_fast = faster_than_light(case)
    if not too_fast:
        return None
    links = (case.links[case.link_index[key]] for key in too_fast)
    worst = max(links, key=lambda link: too_fast[link.key] - link.min_delay_ms)
    verb = "is" if len(too_fast) == 1 else "are"
    return (
        f"{counted(len(too_fast), 'link')} {verb} faster than light: {link_warning(case, worst)} "
        "The plan takes the delays as they are. Check them, and the sites' positions."
    )
