"""Draws the figures of the manual."""

from collections.abc import Mapping

from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from bench.measure import ROOT

Curves = Mapping[str, tuple[ArrayLike, ArrayLike]]


def draw(
    name: str, x_label: str, panels: Mapping[str, Curves], style: str = "o-", rows: int = 1
) -> None:
    """Panels side by side, by the label of their y, into docs/figures."""
    columns = len(panels) // rows
    figure = Figure(figsize=(3.6 * max(columns, 2), 3.2 * rows), layout="constrained")
    for number, (y_label, curves) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(rows, columns, number, xlabel=x_label, ylabel=y_label)
        for label, (x, y) in curves.items():
            marks = "ko" if label == "measured" else style
            axes.plot(x, y, marks, label=label, markersize=4 if "-" in marks else 2, linewidth=1)
        axes.grid(alpha=0.3)
        if y_label.startswith("Cp"):
            axes.invert_yaxis()
        if len(curves) > 1:
            axes.legend(fontsize=8)
    figure.savefig(ROOT / "docs/figures" / f"{name}.png", dpi=90, metadata={"Software": None})
