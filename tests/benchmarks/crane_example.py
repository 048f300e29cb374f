"""The worked example of docs/reference/crane-search.md: prints its numbers and draws its picture.

python -m tests.benchmarks.crane_example
"""

import numpy as np
from matplotlib.figure import Figure

from kernels.common.rng import new_rng
from kernels.qcsp.beam.model import add_crane, net_start, offset
from kernels.qcsp.beam.relaxation import RemainingWork, relaxed_slack
from kernels.qcsp.bounds import lower_bound
from kernels.qcsp.schedule import decode
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.solvers.searching import Incumbent, VesselConverter
from pipeline.problems.qcsp.solvers.vns.beam import SMALLEST_BEAM, Beam, OrientedVessel
from tests.support.commands import ROOT

NAMES, BAYS = "abcdefghi", np.array([1, 2, 3, 3, 4, 5, 6, 6, 7])
DURATIONS = np.array([3, 11, 4, 11, 6, 9, 8, 11, 7])
TARGET = 31.0
COLOURS = ["#9ecae9", "#ffbf79", "#a1d99b"]

INSTANCE = QcspInstance(
    travel_time=1,
    safety_margin=1,
    cranes=[{"name": str(k), "bay": bay} for k, bay in enumerate((1, 3, 5))],
    tasks=[
        {"name": name, "bay": bay, "duration": duration}
        for name, bay, duration in zip(NAMES, BAYS.tolist(), DURATIONS.tolist(), strict=True)
    ],
    precedence=[("c", "d"), ("g", "h")],
)
CONVERTER = VesselConverter(INSTANCE)
VESSEL, GREEDY = CONVERTER.vessel, Incumbent(CONVERTER, None)
ORIENTED = OrientedVessel(VESSEL, 1)


def beam_schedule(width):
    """What a one-way beam of that width finds, or None."""
    size = SMALLEST_BEAM._replace(width=width)
    steps = Beam(ORIENTED, TARGET, size, False, GREEDY.schedule.place, new_rng(1)).search()
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def after(assignment):
    """With these tasks for crane 2, 1, …: the slack, and when the next can start in each bay."""
    tasks = ORIENTED.shaken_tasks(GREEDY.schedule.place, new_rng(1))
    model, bays = ORIENTED.model(tasks, TARGET, False, new_rng(1)), np.unique(tasks["bay"])
    release_times, crane = np.full(ORIENTED.column_count, -np.inf), 2
    work = np.bincount(BAYS - 1, DURATIONS)
    for names in assignment:
        load = np.bincount(BAYS - 1, DURATIONS * np.isin([*NAMES], [*names]))
        add_crane(model, release_times, crane, bays, load, 0, len(bays))
        work, crane = work - load, crane - 1
    starts = [net_start(model, release_times, crane, b) + offset(model, crane, b) for b in bays]
    rest = RemainingWork(bays, work, release_times, np.empty(len(bays)))
    return relaxed_slack(model, rest, len(bays), crane), starts


def draw(schedule):
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    titles = [
        "Level 1: crane 2 takes g, i",
        "Level 2: crane 1 takes e, f, h",
        "Crane 0 does the rest",
    ]
    panels = figure.subplots(1, 3, sharey=True)
    for axes, title, newest in zip(panels, titles, (2, 1, 0), strict=True):
        if newest:
            label = f"too early for crane {newest - 1}"
            starts = after(["gi", "efh"][: 3 - newest])[1]
            axes.bar(range(1, 8), starts, 1, color="0.88", label=label)
            axes.legend(loc="upper left", frameon=False)
        for task in np.flatnonzero(schedule.crane >= newest):
            start, duration, crane = schedule.start[task], DURATIONS[task], schedule.crane[task]
            axes.bar(BAYS[task], duration, 0.7, start, color=COLOURS[crane], edgecolor="0.2")
            axes.text(BAYS[task], start + duration / 2, NAMES[task], ha="center", va="center")
        axes.axhline(TARGET, color="0.2", linestyle="--", linewidth=1)
        axes.text(0.6, TARGET + 0.5, "target")
        axes.set(title=title, xlabel="bay", xlim=(0.5, 7.5), xticks=range(1, 8), ylim=(0, 39))
    panels[0].set_ylabel("time")
    figure.savefig(ROOT / "docs" / "images" / "crane-beam.png", dpi=100)


def main():
    print(f"greedy {GREEDY.makespan:g}, bound {lower_bound(VESSEL, GREEDY.schedule):g}")
    for assignment in (["ghi"], ["gi"], ["gh"], ["gi", "efh"]):
        slack, starts = after(assignment)
        print(*assignment, f"slack {slack:g}, the next crane's starts", *(f"{t:g}" for t in starts))
    schedule = beam_schedule(SMALLEST_BEAM.width)
    print(f"width 1: {beam_schedule(1)}. Smallest beam: {decode(VESSEL, schedule):g}")
    draw(schedule)


if __name__ == "__main__":
    main()
