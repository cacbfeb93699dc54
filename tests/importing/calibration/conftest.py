import pytest

from edgeplanner.importing.options import Source
from tests.importing.calibration.logs import SITES, log_text


@pytest.fixture
def calibrate(run, save):
    """Import a log's text, or a series of hourly delays for each pair."""

    def with_log(log, sites=SITES, times="one-way", **options):
        source = Source(save("log.csv", log if isinstance(log, str) else log_text(log)))
        return run(sites, delays=(source,), times=times, **options)

    return with_log
