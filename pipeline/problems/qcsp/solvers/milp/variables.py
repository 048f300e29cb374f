"""The variables of the crane formulation, under the paper's letters."""

from itertools import permutations

from pipeline.problems.qcsp.solvers.workload import Workload
from pipeline.toolkit.solving.exact.linear import LinearModel, Variable

# The paper's dummy tasks 0 and T.
START, END = -1, -2


def _label(task: int) -> str:
    return "T" if task == END else str(task + 1)


class Variables:
    """In an exported file, tasks and cranes count from 1 in the instance's order."""

    def __init__(self, work: Workload, model: LinearModel) -> None:
        self.model = model
        self.tasks_of = [[i for i in work.tasks if k in work.cranes_for[i]] for k in work.cranes]
        # x[i, j, k]: crane k does j right after i.
        self.x = {
            (i, j, k): model.binary(f"x_{_label(i)}_{_label(j)}_{k + 1}")
            for k, tasks in enumerate(self.tasks_of)
            for i in (START, *tasks)
            for j in (*tasks, END)
            if i != j
        }
        # y[i, k]: crane k does task i. It stands for the sums over x in (32)–(34).
        self.y = {
            (i, k): model.binary(f"y_{i + 1}_{k + 1}")
            for i in work.tasks
            for k in work.cranes_for[i]
        }
        # z[i, j]: j starts after i is complete.
        self.z = {
            (i, j): model.binary(f"z_{i + 1}_{j + 1}") for i, j in permutations(work.tasks, 2)
        }
        # c[i]: the completion time. (36) is its lower bound.
        self.c = {i: model.number(f"c_{_label(i)}", 0, work.horizon) for i in (*work.tasks, END)}

    def into(self, j: int, k: int) -> list[Variable]:
        return [self.x[i, j, k] for i in (START, *self.tasks_of[k]) if i != j]

    def out_of(self, i: int, k: int) -> list[Variable]:
        return [self.x[i, j, k] for j in (*self.tasks_of[k], END) if i != j]
