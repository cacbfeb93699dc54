"""Draw the figures of docs/findings.md, and print the numbers that the page quotes.

    python docs/images/findings/make_findings.py [FIGURE...]

A figure is a sweep preset run on two samples, as `edgeplanner sweep SAMPLE --preset NAME --time-limit 5` runs it.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage, QPainter

from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.presets import PRESETS
from edgeplanner.analysis.sweep import solve_points
from edgeplanner.analysis.sweep_results import Sweep
from edgeplanner.files.loading import load_case
from edgeplanner.gui.app import ensure_application
from edgeplanner.gui.plots.sweep import SweepPlot
from edgeplanner.gui.what_if.sweep_words import caption

FOLDER = Path(__file__).resolve().parent
SAMPLES = ("paper", "americas")
SIZE = QSize(960, 290)
PICTURE_WIDTH = 1440
SOLVE_SECONDS = 5
# Each figure's preset, and the stress that replaces the preset's own.
FIGURES: dict[str, tuple[str, str | None]] = {name: (name, None) for name in PRESETS if name != "budget"}
FIGURES["schemes-price-spread"] = ("schemes-price-case2", "spread")


def run(sample: str, preset: str, stress: str | None) -> Sweep:
    case = load_case(sample)
    definition = replace(PRESETS[preset].fit(case), time_limit=SOLVE_SECONDS)
    if stress and definition.stress:
        definition = replace(definition, stress=replace(definition.stress, stress=stress))
    return Sweep(case, definition).with_rows(row for rows in solve_points(case, definition, Executor()) for row in rows)


def print_numbers(title: str, sweep: Sweep) -> None:
    axis = sweep.definition.axes[0]
    print(f"\n{title}: {axis.name} = {axis.text}. {sweep.summary}")
    for measure in ("mean", "breach_share", "payment") if sweep.definition.stress else ("cost", "payment"):
        for curve in sweep.curves():
            values = (getattr(row, measure) for row in curve.rows)
            cells = "".join(f"{'-' if value is None else round(value, 2):>9}" for value in values)
            print(f"  {measure:<13}{curve.label:<22}{cells}", flush=True)


def draw(sweep: Sweep) -> QImage:
    plot = SweepPlot()
    plot.caption = caption(sweep)
    plot.show_sweep(sweep)
    with tempfile.TemporaryDirectory() as folder:
        plot.export(path := Path(folder, "plot.png"), SIZE)
        return QImage(path).scaledToWidth(PICTURE_WIDTH, Qt.TransformationMode.SmoothTransformation)


def save_stacked(pictures: list[QImage], path: Path) -> None:
    height = pictures[0].height()
    sheet = QImage(PICTURE_WIDTH, height * len(pictures), QImage.Format.Format_RGB32)
    with QPainter(sheet) as painter:
        for index, picture in enumerate(pictures):
            painter.drawImage(0, index * height, picture)
    if not sheet.save(str(path), quality=0):  # for PNG, the strongest compression
        raise OSError(f"{path} could not be written.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figures", nargs="*", metavar="FIGURE", help=f"from {', '.join(FIGURES)} (default: all)")
    names = parser.parse_args().figures or list(FIGURES)
    if unknown := set(names) - set(FIGURES):
        parser.error(f"there is no figure {unknown.pop()}")
    ensure_application()
    FOLDER.mkdir(parents=True, exist_ok=True)
    for name in names:
        sweeps = {sample: run(sample, *FIGURES[name]) for sample in SAMPLES}
        for sample, sweep in sweeps.items():
            print_numbers(f"{name} on {sample}", sweep)
        save_stacked([draw(sweep) for sweep in sweeps.values()], FOLDER / f"{name}.png")


if __name__ == "__main__":
    main()
