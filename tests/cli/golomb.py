"""The shortest Golomb ruler on CP-SAT, which prints its own log. Arguments: a file with the marks, and the threads."""

import itertools
import os
import sys
from pathlib import Path

from ortools.sat.python import cp_model

count = int(Path(sys.argv[1]).read_text())
model = cp_model.CpModel()
marks = [model.new_int_var(0, count * count, f"mark_{index}") for index in range(count)]
model.add(marks[0] == 0)
for before, after in itertools.pairwise(marks):
    model.add(before < after)
model.add_all_different([after - before for before, after in itertools.combinations(marks, 2)])
model.minimize(marks[-1])

print(f"cpus: {len(os.sched_getaffinity(0))}", flush=True)
solver = cp_model.CpSolver()
solver.parameters.num_workers = int(sys.argv[2])
solver.parameters.log_search_progress = True
solver.solve(model)
