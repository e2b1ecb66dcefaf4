"""SALBP-1 as a dynamic program for DIDPPy, solved by its complete anytime beam search."""

import math

import didppy as dp  # type: ignore[import-untyped]
from task import plain_salbp1, read, say

OPEN = "open"


def build(times: list[int], cycle_time: int, precedence: list[list[int]]) -> dp.Model:
    """A state is the operations left and the idle time of the last station."""
    model, everything = dp.Model(), list(range(len(times)))
    operation = model.add_object_type(number=len(times))
    left = model.add_set_var(object_type=operation, target=everything)
    idle = model.add_int_resource_var(target=0, less_is_better=False)
    predecessors: list[list[int]] = [[] for _ in times]
    for before, after in precedence:
        predecessors[after].append(before)
    waits_for = model.add_set_table(predecessors, object_type=operation)
    model.add_base_case([left.is_empty()])

    fits = [left.contains(at) & (idle >= times[at]) & left.isdisjoint(waits_for[at]) for at in everything]
    for at in everything:
        effects = [(left, left.remove(at)), (idle, idle - times[at])]
        cost = dp.IntExpr.state_cost()
        model.add_transition(dp.Transition(name=str(at), cost=cost, preconditions=[fits[at]], effects=effects))
    # Only maximal loads: a station opens when nothing fits in the last.
    cost, is_full = dp.IntExpr.state_cost() + 1, [~condition for condition in fits]
    opening = dp.Transition(name=OPEN, cost=cost, preconditions=is_full, effects=[(idle, cycle_time)])
    model.add_transition(opening, forced=True)

    # The three counting bounds: by time, by halves and by thirds of a station.
    halves = [2 if 2 * time > cycle_time else int(2 * time == cycle_time) for time in times]
    thirds = [3 * time / cycle_time for time in times]
    sixths = [6 if share > 2 else 4 if share == 2 else 3 if share > 1 else 2 * (share == 1) for share in thirds]
    model.add_dual_bound(math.ceil((model.add_int_table(times)[left] - idle) / cycle_time))
    for weights, parts, least in [(halves, 2, 2), (sixths, 6, 3)]:
        spare = (idle * least >= cycle_time).if_then_else(1, 0)
        model.add_dual_bound(math.ceil(model.add_int_table(weights)[left] / parts) - spare)
    return model


def main() -> None:
    task = read()
    names, times, cycle_time = plain_salbp1(task)
    model = build(times, cycle_time, task["instance"]["precedence"])
    solver = dp.CABS(model, time_limit=float(task["limits"]["seconds"]), quiet=True)
    has_ended = False
    while not has_ended:
        found, has_ended = solver.search_next()
        if found.cost is not None:
            stations: list[list[str]] = []
            for transition in found.transitions:
                if transition.name == OPEN:
                    stations.append([])
                else:
                    stations[-1].append(names[int(transition.name)])
            say(solution={"stations": stations}, objective=found.cost)
        say(bound=found.best_bound, metrics={"nodes": found.expanded, "search_seconds": found.time})
    if found.is_optimal or found.is_infeasible:
        say(status="optimal" if found.is_optimal else "infeasible")


if __name__ == "__main__":
    main()
