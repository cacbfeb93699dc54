"""The table of what two scenarios buy differently, with the money and the differences that are only ties."""

from __future__ import annotations

from edgeplanner.analysis.spending import Spending, compare_spending
from edgeplanner.domain.case import ItemKey
from edgeplanner.domain.result import Result
from edgeplanner.domain.units import with_unit
from edgeplanner.files.csv_export import write_csv
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.parts import attempt
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.theme import current_theme
from edgeplanner.maps.palette import change_colours


class PurchaseChanges(DataTable):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("changed purchases")
        self._workspace = workspace
        self._spending: Spending | None = None
        self._ties: frozenset[ItemKey] | None = None
        self.keys_selected.connect(self._select)
        workspace.selection_changed.connect(self._show_selection)

    def show_changes(self, results: tuple[Result, Result] | None, ties: frozenset[ItemKey] | None) -> None:
        """`ties` is None until all of them are known."""
        self._spending, self._ties = None, ties
        if results and results[0].plan is not None and results[1].plan is not None:
            before, after = results
            self._spending = compare_spending(before.case, results[0].plan.levels, after.case, results[1].plan.levels)
        changed = [row for row in self._spending.rows if row.change != "kept"] if self._spending else []
        rows = [
            (
                row.change.capitalize() + " (a tie)" * (row.key in (ties or ())),
                row.name,
                row.level_name_before,
                row.level_name_after,
                row.price_change,
            )
            for row in changed
        ]
        colours = change_colours(current_theme().name)
        swatches = {(index, 0): colours[row.change] for index, row in enumerate(changed) if row.change in colours}
        money = with_unit("Spending", self._workspace.case.units.currency)
        self.set_placeholder("The same things are bought." if self._spending else "")
        self.set_rows(["Change", "What", "Before", "After", money], rows, [row.key for row in changed], swatches)
        self.wrap_columns((1, 2, 3))

    def ask_export(self) -> None:
        """The list for finance, with ids, the rows that are kept too, and the totals."""
        if self._spending is None:
            dialogs.show_error(self, "Nothing was exported", "Both scenarios need a plan first. Press Solve all.")
            return
        table = self._spending.table(self._ties)
        if path := dialogs.ask_save_path(self, "Export table", "changed purchases.csv", "CSV files (*.csv)"):
            attempt(self, "The table was not exported", write_csv, path, *table)

    def _select(self, keys: list) -> None:
        segments = [key for key in keys if isinstance(key, str)]
        self._workspace.select(links=[key for key in keys if not isinstance(key, str)], segments=segments)

    def _show_selection(self) -> None:
        selection = self._workspace.selection
        self.select_keys([*selection.links, *selection.segments])
