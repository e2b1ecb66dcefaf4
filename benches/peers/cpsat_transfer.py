"""`tlbp`, `reconfiguration` and `reconfiguration-goal` on CP-SAT, with a variable for each operation and block slot."""

import itertools
import sys
from decimal import Decimal

from ortools.sat.python import cp_model
from task import Task, read, say, whole


class Line:
    """The feasible lines of at most `stations` stations."""

    def __init__(self, task: Task, stations: int) -> None:
        instance, params = task["instance"], task["params"]
        self.names = [operation["name"] for operation in instance["operations"]]
        self.model = model = cp_model.CpModel()
        self.per_station = size = min(params.get("max_blocks_per_station", len(self.names)), len(self.names))
        self.slots = range(stations * size)
        given = [params["cycle_time"], params.get("station_setup", 0), params.get("block_setup", 0)]
        cycle_time, station_setup, block_setup, *times = whole(given + [row["time"] for row in instance["operations"]])
        self.at = at = [[model.new_bool_var("") for _ in self.slots] for _ in times]
        self.used = used = [model.new_bool_var("") for _ in self.slots]
        lengths = [model.new_int_var(0, cycle_time, "") for _ in self.slots]
        for places in at:
            model.add_exactly_one(places)
        for slot in self.slots:
            model.add_max_equality(used[slot], [places[slot] for places in at])
            for places, time in zip(at, times, strict=True):
                model.add(lengths[slot] >= time + block_setup).only_enforce_if(places[slot])
            for members in instance["block_exclusions"]:
                model.add_bool_or([~at[member][slot] for member in members])
            if slot:
                model.add_implication(used[slot], used[slot - 1 if slot % size else slot - size])
        for before, after in instance["precedence"]:
            model.add(sum(slot * (at[before][slot] - at[after][slot]) for slot in self.slots) <= 0)
        for first in self.slots[::size]:
            model.add(sum(lengths[first : first + size]) <= cycle_time - station_setup)
            here = [sum(places[first : first + size]) for places in at]
            for members in instance["station_inclusions"]:
                for one, other in itertools.pairwise(members):
                    model.add(here[one] == here[other])
            for members in instance["station_exclusions"]:
                model.add(sum(here[member] for member in members) < len(members))

    def allow_reuse(self, task: Task) -> dict[tuple[int, int, int], cp_model.IntVar]:
        """A variable for each slot and each head, by its station and its place there."""
        reuses = {}
        for station, heads in enumerate(task["instance"]["existing_line"], 1):
            for place, head in enumerate(heads, 1):
                for slot in self.slots:
                    reuse = reuses[slot, station, place] = self.model.new_bool_var("")
                    members = [(name in head, at[slot]) for name, at in zip(self.names, self.at, strict=True)]
                    self.model.add_bool_or([~reuse, *(placed for is_own, placed in members if is_own)])
                    if task["params"]["reuse"] == "remove-only":
                        foreign = [~placed for is_own, placed in members if not is_own]
                        self.model.add_bool_and(foreign).only_enforce_if(reuse)
                self.model.add_at_most_one(reuses[slot, station, place] for slot in self.slots)
        for slot in self.slots:
            self.model.add(sum(reuse for key, reuse in reuses.items() if key[0] == slot) <= self.used[slot])
        return reuses


def main() -> None:
    task = read()
    params = task["params"]
    if params.get("reuse") == "intact" or params.get("added_operation_cost"):
        sys.exit("this model has neither intact heads nor a cost for added operations")
    if params.get("machines", "free") != "free":
        sys.exit("this model has no rule on machines")
    line = Line(task, min(int(sys.argv[1]), params.get("max_stations", sys.maxsize)))
    reuses = {} if task["problem"] == "tlbp" else line.allow_reuse(task)
    stations, blocks, reused = sum(line.used[:: line.per_station]), sum(line.used), sum(reuses.values())
    if task["problem"] == "reconfiguration-goal":
        change = line.model.new_int_var(0, len(line.slots), "")
        line.model.add_abs_equality(change, stations - len(task["instance"]["existing_line"]))
        first, second = whole([params["w1"], Decimal(1) - params["w1"]])
        line.model.minimize(first * change + second * (blocks - reused))
    else:
        station, block, benefit = whole(params.get(name, 0) for name in ["station_cost", "block_cost", "reuse_benefit"])
        line.model.minimize(station * stations + block * blocks - benefit * reused)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = float(task["limits"]["seconds"])
    status = solver.solve(line.model)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        heads = {slot: head for (slot, *head), reuse in reuses.items() if solver.value(reuse)}
        layout: dict[int, list[dict[str, object]]] = {}
        for slot in line.slots:
            if names := [name for name, at in zip(line.names, line.at, strict=True) if solver.value(at[slot])]:
                layout.setdefault(slot // line.per_station, []).append({"operations": names, "reuses": heads.get(slot)})
        say(solution={"stations": list(layout.values())})
    claims = {cp_model.OPTIMAL: "optimal", cp_model.INFEASIBLE: "infeasible"}
    say(metrics={"search_seconds": solver.wall_time}, status=claims.get(status, "unknown"))


if __name__ == "__main__":
    main()
