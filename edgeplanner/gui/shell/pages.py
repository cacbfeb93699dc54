"""The table of pages. Each tab answers one of a planner's questions, and holds the pages that bear on it."""

from __future__ import annotations

from importlib import import_module
from operator import attrgetter
from typing import NamedTuple

from PySide6.QtWidgets import QWidget


class Page(NamedTuple):
    tab: str
    title: str
    panel: str  # "module:Class" under edgeplanner.gui, imported when the page is first shown
    needs: tuple[str, ...] = ()  # the window's attributes that the class takes after the workspace

    def build(self, window: QWidget) -> QWidget:
        module, name = self.panel.split(":")
        panel_class = getattr(import_module(f"edgeplanner.gui.{module}"), name)
        return panel_class(*(attrgetter(part)(window) for part in ("workspace", *self.needs)))


QUESTIONS = {
    "Plan": "What do I buy, and why?",
    "Risk": "Will it hold?",
    "What if": "What would change it?",
    "Network": "What is it based on?",
}
PAGES = (
    Page("Plan", "Purchases", "plan.purchases_panel:PurchasesPanel"),
    Page("Plan", "Routing", "plan.routing_panel:PlanPanel", ("network", "plan_exports.plan")),
    Page("Plan", "Explain", "plan.explain_panel:ExplainPanel"),
    Page("Plan", "Check a plan", "plan.check_panel:PlanCheckPanel"),
    Page("Risk", "Actual cost", "risk.distribution_panel:DistributionPanel"),
    Page("Risk", "Outages", "risk.outage_panel:OutagePanel"),
    Page("Risk", "Replay", "risk.replay_panel:ReplayPanel"),
    Page("Risk", "Schemes", "risk.compare_panel:ComparePanel"),
    Page("What if", "Scenarios", "what_if.scenario_overview:ScenariosPanel", ("solver", "scenarios")),
    Page("What if", "Compare scenarios", "what_if.scenario_comparison:ScenarioComparisonPanel", ("solver",)),
    Page("What if", "Sweeps", "what_if.sweep_panel:SweepPanel"),
    Page("Network", "Sites", "network.panels:SitesPanel", ("network", "map.editing")),
    Page("Network", "Links", "network.panels:LinksPanel", ("network",)),
    Page("Network", "Segments", "network.segments_panel:SegmentsPanel", ("network",)),
    Page("Network", "Assumptions", "network.assumptions_panel:AssumptionsPanel", ("study",)),
)
OPENING_PAGE = "Actual cost"
