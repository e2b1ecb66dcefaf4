"""`rebalancing` on CP-SAT, with a variable for each operation and station, and the existing line as a hint."""

import itertools

from ortools.sat.python import cp_model
from task import Task, read, say, whole


class Line:
    """The feasible lines, in which stations may be empty."""

    def __init__(self, task: Task) -> None:
        instance, params = task["instance"], task["params"]
        self.names = [operation["name"] for operation in instance["operations"]]
        self.stations = range(params.get("max_stations", len(instance["existing_line"])))
        self.model = model = cp_model.CpModel()
        cycle_time, *times = whole([params["cycle_time"], *(row["time"] for row in instance["operations"])])
        self.at = at = [[model.new_bool_var("") for _ in self.stations] for _ in times]
        self.numbers = numbers = [model.new_int_var(0, len(self.stations) - 1, "") for _ in times]
        for places, number in zip(at, numbers, strict=True):
            model.add_exactly_one(places)
            model.add_map_domain(number, places)
        for before, after in instance["precedence"]:
            model.add(numbers[before] <= numbers[after])
        for members in instance["station_inclusions"]:
            for one, other in itertools.pairwise(members):
                model.add(numbers[one] == numbers[other])
        for station in self.stations:
            model.add(sum(time * places[station] for time, places in zip(times, at, strict=True)) <= cycle_time)
            for members in instance["station_exclusions"]:
                model.add_bool_or([~at[member][station] for member in members])

    def minimize_moves(self, existing_line: list[list[list[str]]]) -> None:
        homes = {name: home for home, blocks in enumerate(existing_line) for block in blocks for name in block}
        stays = [
            places[homes[name]]
            for name, places in zip(self.names, self.at, strict=True)
            if name in homes and homes[name] in self.stations
        ]
        for stay in stays:
            self.model.add_hint(stay, True)
        kept = sum(name in homes for name in self.names)
        self.model.minimize(kept - sum(stays))


class Reporter(cp_model.CpSolverSolutionCallback):
    """Prints each line at once, so that none is lost if the search overruns its limit."""

    def __init__(self, line: Line) -> None:
        super().__init__()
        self.line = line

    def on_solution_callback(self) -> None:
        layout: list[list[str]] = [[] for _ in self.line.stations]
        for name, number in zip(self.line.names, self.line.numbers, strict=True):
            layout[self.value(number)].append(name)
        say(solution={"stations": layout})


def main() -> None:
    task = read()
    line = Line(task)
    line.minimize_moves(task["instance"]["existing_line"])

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    # The thread takes turns at all of CP-SAT's searches. The default one alone seldom finds a line of 100 operations.
    solver.parameters.interleave_search = True
    solver.parameters.max_time_in_seconds = float(task["limits"]["seconds"])
    status = solver.solve(line.model, Reporter(line))
    if status != cp_model.INFEASIBLE:
        say(bound=round(solver.best_objective_bound))
    claims = {cp_model.OPTIMAL: "optimal", cp_model.INFEASIBLE: "infeasible"}
    say(metrics={"search_seconds": solver.wall_time}, status=claims.get(status, "unknown"))


if __name__ == "__main__":
    main()
