"""Runs the BBR program of Sewell, Jacobson and Morrison, which the variable BBR names, with its bin-packing bound."""

import graphlib
import os
import re
import subprocess
import sys
from pathlib import Path

from task import plain_salbp1, read, say


def main() -> None:
    task = read()
    names, times, cycle_time = plain_salbp1(task)
    arcs = task["instance"]["precedence"]
    # It expects every arc to rise.
    order = list(range(len(names)))
    if any(before > after for before, after in arcs):
        predecessors = {at: [before for before, after in arcs if after == at] for at in order}
        order = list(graphlib.TopologicalSorter(predecessors).static_order())
    number = {at: rank for rank, at in enumerate(order, 1)}
    # Its reader skips the headings, so it cannot take an <order strength> section.
    sections = {
        "number of tasks": [str(len(names))],
        "cycle time": [str(cycle_time)],
        "task times": [f"{number[at]} {times[at]}" for at in order],
        "precedence relations": [f"{number[before]},{number[after]}" for before, after in arcs],
        "end": [],
    }
    Path("line.alb").write_text("\n".join("\n".join([f"<{name}>", *rows, ""]) for name, rows in sections.items()))

    command = [os.environ["BBR"], "-b", "1", "-t", str(int(task["limits"]["seconds"])), "line.alb"]
    ended = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    output = ended.stdout
    stations: dict[int, list[str]] = {}
    for operation, station in re.findall(r"^ *(\d+)\t(\d+)$", output, re.MULTILINE)[-len(names) :]:
        stations.setdefault(int(station), []).append(names[order[int(operation) - 1]])
    if stations:
        say(solution={"stations": [stations[station] for station in sorted(stations)]})
    if ending := re.search(r"verified_optimality = (\d); value = \d+; cpu = ([\d.]+)", output):
        say(metrics={"search_seconds": float(ending[2])}, status="optimal" if ending[1] == "1" else "feasible")
    else:
        sys.exit(f"BBR ended without a result, with status {ended.returncode}")


if __name__ == "__main__":
    main()
