"""Themed pyqtgraph charts that export to PNG and SVG."""

from edgeplanner.gui.plots.distribution import DistributionPlot, Sample

__all__ = ["DistributionPlot", "Sample"]
