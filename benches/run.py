#!/usr/bin/env python3
"""Times pgcl on its models at several sizes, beside Caesar and Storm where they are installed.

Set CAESAR to Caesar's binary, and STORM_PYTHON to a Python that has stormpy.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from string import Template

from network import lattice, river

HERE = Path(__file__).resolve().parent
PGCL = HERE.parent / "target" / "release" / "pgcl"

SIZES = {
    "retransmission": [5, 10, 12, 20, 50],
    "election": [3, 30],
    "grid": [5, 8, 9, 50, 150, 316, 500, 1000, 3162],
    "jumps": [20, 200, 2000, 6000],
    "alarms": [5, 8, 10, 50, 500],
    "ruin": [100, 1000, 10000],
    "unaided": [1, 2],
    "queues": [7, 32, 70],
    "window": [1000, 10000],
    "contention": [16, 160],
    "lattice": [5, 7, 9],
    "river": [100, 1000],
}
NETWORKS = {"lattice": lattice, "river": river}
# The smallest depth with which Caesar's unrolling covers every run. For k-induction, pgcl finds it.
UNROLLING: dict[str, Callable[[int], int]] = {"grid": lambda n: 2 * n, "alarms": lambda n: n + 1}
ABLATIONS = {
    "two threads": ["--threads", "2"],
    "no pruning": ["--threads", "1", "--no-prune"],
    "no fast paths": ["--threads", "1", "--no-fast-paths"],
}
ABLATED = {"retransmission": 20, "election": 30, "grid": 50, "jumps": 200, "alarms": 50}


@dataclass
class Run:
    """One whole process. There are no seconds if it did not answer within the limit."""

    seconds: float | None
    mebibytes: float
    said: str


@dataclass
class Row:
    model: str
    size: int
    tool: str
    seconds: float | None
    mebibytes: float
    nodes: str = ""
    solver_calls: str = ""
    states: str = ""


def once(command: list[str], limit: float) -> Run:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        timer = threading.Timer(limit, process.kill)
        timer.start()
        said = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
    # Caesar exits with an error for an unrolled upper bound, even if the unrolling covers every run.
    has_answered = status == 0 or said.startswith("refuted") or "1 verified, 0 failed" in said
    return Run(seconds if has_answered else None, usage.ru_maxrss / 1024, said)


def median(command: list[str], limit: float) -> Run:
    """The middle of five runs, or one run if it is slow."""
    first = once(command, limit)
    if first.seconds is None or first.seconds > 1:
        return first
    runs = [first] + [once(command, limit) for _ in range(4)]
    return sorted(runs, key=lambda run: run.seconds or limit)[2]


def ours(model: str, size: int, flags: list[str], folder: Path, limit: float) -> Run:
    if model in NETWORKS:
        (folder / "network.dice").write_text(NETWORKS[model](size))
        question = ["infer", str(folder / "network.dice")]
    else:
        question = ["verify", str(HERE / "models" / f"{model}.pgcl"), "--const", f"N={size}"]
    return median([str(PGCL), *question, "--stats", *flags], limit)


def peers(model: str, size: int, report: str, folder: Path) -> Iterator[tuple[str, list[str]]]:
    """The command of each peer that is installed and has a version of the model."""
    found = re.search(r"(\d+)-inductive", report)
    depth = UNROLLING[model](size) if model in UNROLLING else int(found[1]) if found else 1
    caesar = os.environ.get("CAESAR") or shutil.which("caesar")
    storm = os.environ.get("STORM_PYTHON")
    for tool, suffix, command in [
        ("Caesar", "heyvl", [caesar, "verify", "--no-slice-error", "--mem", "16000"] if caesar else None),
        ("Storm", "prism", [storm, str(HERE / "peers" / "storm.py")] if storm else None),
    ]:
        template = HERE / "peers" / f"{model}.{suffix}"
        if command and template.exists():
            (folder / template.name).write_text(Template(template.read_text()).substitute(N=size, K=depth))
            yield tool, [*command, str(folder / template.name)]


def row(model: str, size: int, tool: str, run: Run) -> Row:
    counts = re.search(r"(\d+) nodes, (\d+) solver calls.*diagrams(?:, (\d+) states)?", run.said)
    return Row(model, size, tool, run.seconds, run.mebibytes, *(counts.groups("") if counts else ()))


def measure(model: str, folder: Path, limit: float) -> Iterator[Row]:
    given_up = set()
    for size in SIZES[model]:
        run = ours(model, size, ["--threads", "1"], folder, limit)
        yield row(model, size, "pgcl", run)
        for name, flags in ABLATIONS.items():
            if ABLATED.get(model) == size or name == "two threads" and size == SIZES[model][-1]:
                yield row(model, size, f"pgcl, {name}", ours(model, size, flags, folder, limit))
        for tool, command in peers(model, size, run.said, folder):
            if tool not in given_up:
                theirs = median(command, limit)
                given_up.update([tool] if theirs.seconds is None else [])
                yield row(model, size, tool, theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("models", nargs="*", metavar="MODEL", help=f"of {', '.join(SIZES)}; by default all")
    parser.add_argument("--limit", type=float, default=15, help="the seconds that each run may take")
    parser.add_argument("--json", type=Path, help="where to write the rows, for plot.py")
    options = parser.parse_args()
    if unknown := set(options.models) - set(SIZES):
        sys.exit(f"there is no model {unknown.pop()}")
    subprocess.run(["cargo", "build", "--quiet", "--release", "-p", "pgcl-cli"], cwd=HERE, check=True)

    print("| Model | N | Tool | Seconds | Peak MiB | Nodes | Solver calls | States |")
    print("| --- | --: | --- |" + " --: |" * 5)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for model in options.models or SIZES:
            for each in measure(model, Path(folder), options.limit):
                seconds = "no answer" if each.seconds is None else f"{each.seconds:.3f}"
                counts = [each.nodes, each.solver_calls, each.states]
                cells = [model, each.size, each.tool, seconds, f"{each.mebibytes:.0f}", *counts]
                print("|", " | ".join(map(str, cells)), "|", flush=True)
                rows.append(asdict(each))
    if options.json:
        options.json.write_text(json.dumps(rows))


if __name__ == "__main__":
    main()
