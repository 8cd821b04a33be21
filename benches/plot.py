#!/usr/bin/env python3
"""Plots time against size from the rows that `run.py --json` wrote: plot.py ROWS PICTURE."""

import json
import sys
from pathlib import Path

from matplotlib import pyplot

MODELS = ["retransmission", "grid", "alarms", "ruin"]
COLOURS = {"pgcl": "#1f6fc4", "Caesar": "#d1561b", "Storm": "#3a8a3a"}

rows = json.loads(Path(sys.argv[1]).read_text())
pyplot.rcParams["svg.fonttype"] = "none"
figure, panels = pyplot.subplots(1, len(MODELS), figsize=(11, 3), sharey=True, layout="constrained")
for model, panel in zip(MODELS, panels, strict=True):
    for tool, colour in COLOURS.items():
        timed = [row for row in rows if (row["model"], row["tool"]) == (model, tool) and row["seconds"]]
        panel.loglog([row["size"] for row in timed], [row["seconds"] for row in timed], "o-", color=colour, label=tool)
    panel.set(title=model, xlabel="N")
    panel.tick_params(which="minor", labelbottom=False)
panels[0].set_ylabel("seconds")
panels[-1].legend()
figure.savefig(sys.argv[2], metadata={"Date": None, "Creator": None})
