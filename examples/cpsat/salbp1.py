"""SALBP-1 on CP-SAT, as a linelab solver: the task comes on stdin, and results leave as JSON lines."""

import json
import sys
from decimal import Decimal
from typing import Any

from ortools.sat.python import cp_model


def say(**message: object) -> None:
    print(json.dumps(message), flush=True)


def whole_times(task: dict[str, Any]) -> tuple[list[int], int]:
    """The operations' times and the cycle time, scaled to integers."""
    numbers = [Decimal(operation["time"]) for operation in task["instance"]["operations"]]
    numbers.append(Decimal(task["params"]["cycle_time"]))
    scale = 1
    while any(number * scale % 1 for number in numbers):
        scale *= 10
    *times, cycle_time = (int(number * scale) for number in numbers)
    return times, cycle_time


class Reporter(cp_model.CpSolverSolutionCallback):
    """Prints each better line at once, so that a time limit loses none."""

    def __init__(self, names: list[str], station: list[cp_model.IntVar]) -> None:
        super().__init__()
        self.names = names
        self.station = station

    def on_solution_callback(self) -> None:
        stations: dict[int, list[str]] = {}
        for name, variable in zip(self.names, self.station, strict=True):
            stations.setdefault(self.value(variable), []).append(name)
        say(solution={"stations": [stations[number] for number in sorted(stations)]}, objective=len(stations))


def main() -> None:
    task = json.load(sys.stdin, parse_float=Decimal)
    instance = task["instance"]
    times, cycle_time = whole_times(task)
    most = min(len(times), task["params"].get("max_stations", len(times)))

    # Stations are the periods of a schedule, and the cycle time is a resource.
    model = cp_model.CpModel()
    station = [model.new_int_var(0, most - 1, f"station_{index}") for index in range(len(times))]
    model.add_cumulative([model.new_fixed_size_interval_var(at, 1, "") for at in station], times, cycle_time)
    for before, after in instance["precedence"]:
        model.add(station[before] <= station[after])
    for first, *others in instance["station_inclusions"]:
        for other in others:
            model.add(station[first] == station[other])
    for first, *others in instance["station_exclusions"]:
        apart = [model.new_bool_var("") for _ in others]
        for other, is_apart in zip(others, apart, strict=True):
            model.add(station[first] != station[other]).only_enforce_if(is_apart)
        model.add_bool_or(apart)
    stations = model.new_int_var(0, most, "stations")
    model.add_max_equality(stations, [at + 1 for at in station])
    model.add(stations * cycle_time >= sum(times))
    model.minimize(stations)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = task["seed"] % 2**31
    solver.parameters.max_time_in_seconds = float(task["limits"]["seconds"])
    solver.best_bound_callback = lambda bound: say(bound=bound)
    status = solver.solve(model, Reporter([operation["name"] for operation in instance["operations"]], station))
    say(metrics={"nodes": solver.num_branches, "search_seconds": solver.wall_time})
    if status == cp_model.OPTIMAL:
        say(status="optimal")
    elif status == cp_model.INFEASIBLE:
        say(status="infeasible")


if __name__ == "__main__":
    main()
