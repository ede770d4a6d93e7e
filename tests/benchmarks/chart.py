"""Draw saved times: python -m tests.benchmarks.chart TIMES.json CHART.svg"""

import json
import sys
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

COLOURS = {"typed": "#14532d", "monadic": "#4ade80", "pe": "#2563eb", "lark": "#f59e0b"}
COLOURS["parsy"] = "#9ca3af"


def main():
    times = json.loads(Path(sys.argv[1]).read_text())
    cases = {title: row for title, row in times.items() if {"typed", "parsy"} <= set(row)}
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "chart"})
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    axes = figure.subplots()
    for place, (name, colour) in enumerate(COLOURS.items()):
        rows = {n: row for n, row in enumerate(cases.values()) if name in row}
        speeds = [row["parsy"] / row[name] for row in rows.values()]
        bars = axes.bar(
            [n + (place - 2) * 0.17 for n in rows], speeds, 0.16, color=colour, label=name
        )
        axes.bar_label(bars, fmt="%.0f", fontsize=8)
    axes.set_xticks(range(len(cases)), list(cases), fontsize=9)
    axes.set_ylabel("speed, where parsy is 1")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=5, frameon=False)
    figure.savefig(sys.argv[2], metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
