"""The one error that stands for a mistake in what the user gave us."""

from __future__ import annotations


class InputError(ValueError):
    """Bad input. `problem` says what is wrong and how to fix it; the rest says where, as far as is known."""

    def __init__(self, problem: str, file: str | None = None, row: int | None = None, column: str | None = None):
        super().__init__(problem, file, row, column)
        self.problem, self.file, self.row, self.column = problem, file, row, column

    def at(self, file: str | None = None, row: int | None = None, column: str | None = None) -> InputError:
        """The same error with the missing parts of its place filled in."""
        return InputError(self.problem, self.file or file, self.row or row, self.column or column)

    def __str__(self) -> str:
        place = [self.file, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.problem}" if where else self.problem
