"""Where each kind of number came from, and what happens to the plan if an assumed one is off."""

from __future__ import annotations

from edgeplanner.analysis.assumption_results import Assumptions, Sensitivity
from edgeplanner.domain.assumed import assumption_notice, origin_counts
from edgeplanner.gui.state.assumption_study import AssumptionStudy
from edgeplanner.gui.state.background import wait_for
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.analysis_panel import RunButton, StatusLine
from edgeplanner.gui.widgets.parts import Panel, lay_out_panel, push_button, row
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.text import plain_tooltip

_HELP = (
    "Each assumed kind is multiplied by the two factors, one kind at a time, and the case is planned again. "
    "The saving is against buying nothing, and “essential” where no plan exists without hardening. "
    "A number that you type is your own, and is no longer varied."
)


class AssumptionsPanel(Panel):
    def __init__(self, workspace: Workspace, study: AssumptionStudy) -> None:
        super().__init__(workspace.case_changed, workspace.result_changed, workspace.progress_changed, study.changed)
        self._workspace, self.study = workspace, study
        self.status, self.table = StatusLine(), DataTable("assumptions")
        self.table.horizontalHeader().setToolTip(plain_tooltip(_HELP))
        self.run_button = RunButton("Vary them", _HELP)
        self.run_button.clicked.connect(lambda: study.cancel() if study.runner.running else study.start())
        self.import_button = push_button("What the import chose…", self._show_import)
        export = push_button("Export…", self.table.ask_export)
        lay_out_panel(self, row(self.status, self.run_button, self.import_button, export), self.table)

    def refresh(self) -> None:
        study, case = self.study, self._workspace.case
        if not study.halted:
            study.start()
        running = study.runner.running
        found = study.found or Assumptions(case.units, tuple(map(Sensitivity, wait_for(origin_counts, case))))
        rows = sorted(found.rows, key=lambda each: not each.origins.assumed)
        self.table.set_rows(Sensitivity.HEADER, [each.cells for each in rows], [each.field for each in rows])
        words = found.summary if found.base or not found.untried else wait_for(assumption_notice, case)
        if found.base and found.base.saving is not None:
            words += f" As they are, it is {found.base.saving_words}."
        self.status.say(study.problem or words, "bad" if study.problem else "")
        self.status.show_progress(found.share_done if running else None)
        self.run_button.setVisible(running or (study.halted and not found.done))
        self.run_button.show_running(running)
        self.import_button.setVisible(bool(case.provenance.choices or case.provenance.notes))

    def _show_import(self) -> None:
        provenance = self._workspace.case.provenance
        choices = "\n".join(f"{name}: {text}" for name, text in provenance.choices)
        dialogs.show_information(self, "What the import chose", "\n\n".join(filter(None, (*provenance.notes, choices))))
