"""From an instance to the arrays that the crane kernels read."""

from collections.abc import Iterable, Sequence

import numpy as np

from kernels.common.arrays import Ints
from kernels.qcsp.vessel import TaskLinks, VesselArrays
from pipeline.model.fields import mode_of
from pipeline.problems.qcsp.instance import QcspInstance, Task
from pipeline.problems.qcsp.numbering import adjacency, respecting_precedence


def vessel_arrays(instance: QcspInstance, tasks: Sequence[Task]) -> VesselArrays:
    """Convert an instance, in its own units of time and with its tasks in the order given."""
    bay, spacing = np.array([task.bay for task in tasks], np.int64), instance.safety_margin + 1
    before, apart = _precedence(instance, tasks), _pairs(instance.non_simultaneous, tasks)
    apart = apart[np.abs(bay[apart[:, 0]] - bay[apart[:, 1]]) >= spacing]  # Closer ones conflict.
    number = {crane.name: k for k, crane in enumerate(instance.cranes)}
    pins, rightmost = [task.crane or "" for task in tasks], len(number) - 1
    first_crane = np.array([number.get(pin, 0) for pin in pins], np.int64)
    last_crane = np.array([number.get(pin, rightmost) for pin in pins], np.int64)
    if rail := instance.rail:
        first_crane = np.maximum(first_crane, rightmost - (rail[1] - bay) // spacing)
        last_crane = np.minimum(last_crane, (bay - rail[0]) // spacing)
    return VesselArrays(
        bay=bay,
        duration=np.array([mode_of(task.duration) for task in tasks], float),
        first_crane=first_crane,
        last_crane=last_crane,
        predecessors=TaskLinks(*adjacency(len(bay), before[:, ::-1])),
        successors=TaskLinks(*adjacency(len(bay), before)),
        non_simultaneous=TaskLinks(*adjacency(len(bay), np.concatenate([apart, apart[:, ::-1]]))),
        crane_bay=np.array([crane.bay for crane in instance.cranes], np.int64),
        ready=np.array([crane.ready for crane in instance.cranes], float),
        travel_time=float(instance.travel_time),
        spacing=spacing,
        resolution=0.0,
    )


def order_by_bay(instance: QcspInstance) -> Ints:
    """Sort the instance's tasks by bay from the left, and within a bay as precedence allows."""
    bay = np.array([task.bay for task in instance.tasks], np.int64)
    successors = adjacency(len(bay), _precedence(instance, instance.tasks))
    order = respecting_precedence(successors, bay.tolist())
    return order[np.argsort(bay[order], kind="stable")]


def _pairs(names: Iterable[tuple[str, str]], tasks: Sequence[Task]) -> Ints:
    number = {task.name: i for i, task in enumerate(tasks)}
    return np.array([number[name] for pair in names for name in pair], np.int64).reshape(-1, 2)


def _precedence(instance: QcspInstance, tasks: Sequence[Task]) -> Ints:
    """Return the pairs that no chain of consecutive tasks implies. Files tend to list all."""
    pairs = _pairs(instance.precedence, tasks)
    before, after = pairs.T
    breaks = np.ones(len(tasks), np.int64)
    breaks[after[after == before + 1]] = 0
    chain = breaks.cumsum()
    return pairs[(after <= before + 1) | (chain[before] != chain[after])]
