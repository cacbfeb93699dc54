"""Routing the workload when the levels are fixed. The solvers load on first use.

- `router` routes one scenario, whose delays are known. It is a convex minimum-cost flow (`network`, `flow_kernels`).
  Delay limits and segment capacities join as side constraints once a flow breaks them (`limited_flow`), and are met
  by branch and bound (`branching`, `relaxation_kernels`), with a MILP as the last resort (`flow_milp`).
  `link_choice` adds `max_links` on top.
- `worst_case` routes against the worst spikes, before and after a failure. With no segments that is the same flow
  (`threshold_flow`, `threshold_kernels`). Segments tie the links together, so then it is an LP that is rounded
  (`worst_case_program`). `broken_limits` says which limit is at fault when there is no workload.
- `added_capacity` finds the least capacity with which many failures can all be routed.

`routing_rows` spells the model's rows out for the last two, on the HiGHS model of `program`.
"""

from functools import cache

import numpy as np

from edgeplanner.domain.arrays import CaseArrays, Floats


def link_spikes(data: CaseArrays, item_spikes_ms: Floats) -> Floats:
    """What each link suffers: its own spike and those of its segments."""
    if not data.segment_count:
        return item_spikes_ms
    return item_spikes_ms[: data.link_count] + data.sum_over_path(item_spikes_ms[data.link_count :])


@cache
def load_kernels() -> None:
    """Load the compiled kernels, which the very first run has to compile, by routing past a delay limit."""
    from edgeplanner.domain.generator import generate_case
    from edgeplanner.optimize.routing.router import Router

    data = generate_case(1, 1).with_settings(max_delay_ms=0, max_unmet_share=1).arrays
    Router(data, data.min_delay, np.zeros(1)).route(data.min_delay + 1, np.zeros(1))
