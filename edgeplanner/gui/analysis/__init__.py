"""The panels below the map that show what a plan is worth."""

from edgeplanner.gui.analysis.compare_panel import ComparePanel
from edgeplanner.gui.analysis.distribution_panel import DistributionPanel
from edgeplanner.gui.analysis.explain_panel import ExplainPanel
from edgeplanner.gui.analysis.sweep_panel import SweepPanel

__all__ = ["ComparePanel", "DistributionPanel", "ExplainPanel", "SweepPanel"]
