from datetime import date

import numpy as np
import pytest

from edgeplanner.domain.errors import InputError
from edgeplanner.importing.calibration.period import Period
from edgeplanner.importing.readers.timestamps import TimeColumn, format_moment, looks_like_times

ONE_MOMENT = [
    "2015-11-25 13:05:00", "2015-11-25T13:05:00.000Z", "2015-11-25T14:05+01:00", "2015-11-25 08:05:00 -0500",
    "2015-11-25 14:05:00 CET", "2015-11-25 13:05:00 +0000 UTC", "2015-11-25T14:05:00+01:00[Europe/Paris]",
    "2015-11-25 18:35 GMT+5:30", "25/Nov/2015:06:05:00 -0700", "Wed Nov 25 13:05:00 UTC 2015",
    "Wed, 25 Nov 2015 05:05:00 PST", "Nov 25, 2015 at 1:05 PM", "25.11.2015 13:05", "11/25/15 1:05 PM",
    "20151125T130500Z", "20151125130500", "1448456700", "1448456700000", "1448456700000000000", "42333.545138889",
]  # fmt: skip


def read(*batches, date_order=None):
    column = TimeColumn(date_order)
    for cells in batches:
        column.add(cells)
    return [None if np.isnan(seconds) else format_moment(seconds) for seconds in column.finish()]


def test_zones_and_epochs_may_be_mixed_in_a_batch_or_fill_one():
    assert set(read(ONE_MOMENT, *([cell] for cell in ONE_MOMENT))) == {"2015-11-25 13:05"}


def test_a_cell_that_is_no_time_spoils_no_other():
    cells = ["2024-02-30", "2024-02-29", "", "soon", "2024-02-29 10:00 XYZ", "1.2.3", "29/02/2024 25:00"]
    assert read(cells[:2], cells[2:]) == [None, "2024-02-29", None, None, None, None, None]


@pytest.mark.parametrize(("later", "first"), [("13/02/2024", "2024-02-01"), ("01/13/2024", "2024-01-02")])
def test_a_later_date_settles_whether_the_day_comes_first(later, first):
    assert read(["01/02/2024"], [later])[0] == first


@pytest.mark.parametrize("cells", [["01/02/2024", "02/02/2024"], ["01/02/2024", "13/02/2024", "02/13/2024"]])
def test_an_ambiguous_day_and_month_is_asked_about(cells):
    with pytest.raises(InputError, match=r"'01/02/2024' is ambiguous.*--date-order"):
        read(cells)
    assert (read(cells, date_order="dmy")[0], read(cells, date_order="mdy")[0]) == ("2024-02-01", "2024-01-02")


def test_dates_are_told_from_numbers_and_names():
    assert looks_like_times(["2024-01-16 09:16", "", "17 Jan 2024"])
    for cells in (["12.5", "1448456700"], ["10.0.0.1", "10.0.0.2"], ["mar-1", "may-2"], ["10:00", "10:05"], []):
        assert not looks_like_times(cells)


def test_a_period_takes_text_or_dates():
    assert Period.between(date(2024, 3, 1), "2024-03-02T01:00+01:00").words == "since 2024-03-01 until 2024-03-02"


@pytest.mark.parametrize(
    ("since", "until", "cause"),
    [
        ("2024-03-02", "2024-03-02", "is empty"),
        ("03/04/2024", None, "the day or the month first.*--since"),
        (None, "2024", "is not a date.*--until"),
    ],
)
def test_a_bad_period_says_why(since, until, cause):
    with pytest.raises(InputError, match=cause):
        Period.between(since, until)
