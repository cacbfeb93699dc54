"""The former name of `linking_rows`."""

from edgeplanner.optimize.decomposition.linking_rows import LinkingRows as SharedRows

__all__ = ["SharedRows"]
