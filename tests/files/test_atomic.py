import errno
import os

import pytest

from edgeplanner.domain.errors import InputError
from edgeplanner.files.atomic import atomic_write, write_together


def test_a_failure_halfway_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("old")
    with pytest.raises(InputError, match=r"plan\.csv.*Free some space"), atomic_write(path) as file:
        file.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_missing_folder_and_a_folder_in_the_way_are_explained(tmp_path):
    for path, fix in ((tmp_path / "none" / "plan.csv", "Make its folder"), (tmp_path, "hoose")):
        with pytest.raises(InputError, match=fix), atomic_write(path):
            pass


@pytest.mark.skipif(os.name == "nt", reason="needs symbolic links and modes")
def test_a_link_stays_a_link_and_a_private_file_stays_private(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    with atomic_write(link) as file:
        file.write(b"new")
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "new", 0o600)


def test_files_written_together_all_stay_if_the_last_fails(tmp_path):
    first = tmp_path / "first"
    first.write_text("old")
    with pytest.raises(InputError):
        write_together({first: b"new", tmp_path / "none" / "second": b"new"})
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
