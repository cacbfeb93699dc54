"""Autosaved copies of unsaved work. A copy's name holds its process, so a live window's copy is never offered."""

from __future__ import annotations

import contextlib
import json
import re
import secrets
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import psutil

from edgeplanner.domain.project import Project
from edgeplanner.files.atomic import atomic_write, write_error
from edgeplanner.files.project_file import SUFFIX, write_project

_NAME = re.compile(r"(\d+)-(\d+)-[0-9a-f]+")
_CLOCK_SLACK_SECONDS = 2


@dataclass(frozen=True)
class RecoveryCopy:
    """An ordinary project file, with a note beside it of where the work belongs."""

    path: Path

    @classmethod
    def for_this_process(cls, folder: Path) -> RecoveryCopy:
        process = psutil.Process()
        return cls(folder / f"{process.pid}-{int(process.create_time())}-{secrets.token_hex(4)}{SUFFIX}")

    @property
    def _note(self) -> Path:
        return self.path.with_suffix(".json")

    def write(self, project: Project, original: Path | None) -> None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise write_error(self.path, error) from error
        # The old note goes first, so that a crash in between cannot send new work to another project's file.
        if self.original != original:
            self._forget_original()
        write_project(project, self.path)
        if original:
            with atomic_write(self._note) as file:
                file.write(json.dumps({"original": str(original)}).encode())

    def _forget_original(self) -> None:
        with contextlib.suppress(OSError):
            self._note.unlink()

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self.path.unlink()
        self._forget_original()

    @property
    def original(self) -> Path | None:
        """The project file that the work was opened from or last saved to."""
        try:
            return Path(json.loads(self._note.read_bytes())["original"])
        except (OSError, ValueError, KeyError, TypeError):
            return None

    @property
    def saved_at(self) -> datetime:
        return datetime.fromtimestamp(self.path.stat().st_mtime)


def abandoned_copies(folder: Path) -> list[RecoveryCopy]:
    """The copies whose window has gone, newest first."""
    named = ((path, _NAME.fullmatch(path.stem)) for path in folder.glob(f"*{SUFFIX}"))
    copies = [RecoveryCopy(path) for path, name in named if name and not _is_running(int(name[1]), int(name[2]))]
    return sorted(copies, key=lambda copy: copy.saved_at, reverse=True)


def _is_running(pid: int, started: int) -> bool:
    try:
        process = psutil.Process(pid)
        return abs(process.create_time() - started) <= _CLOCK_SLACK_SECONDS and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
