"""Routing the workload for fixed hardening levels: in one scenario (`router`) or against the worst (`worst_case`)."""

from functools import cache


@cache
def load_kernels() -> None:
    """Load the compiled kernels, which the very first run has to compile, by routing past a delay limit."""
    import numpy as np

    from edgeplanner.domain.generator import generate_case
    from edgeplanner.optimize.routing.router import Router

    data = generate_case(1, 1).with_settings(max_delay_ms=0, max_unmet_share=1).arrays
    Router(data, data.min_delay, np.zeros(1)).route(data.min_delay + 1, np.zeros(1))
