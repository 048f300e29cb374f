"""What all the literature's formats hold: parallel lists, with tasks and cranes known by number."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pipeline.model.errors import InputError, notify

Pair = tuple[int, int]


@dataclass(frozen=True)
class ListedVessel:
    """Its pairs count from 1."""

    place: str
    durations: Sequence[float]
    bays: Sequence[float]
    ready: Sequence[float]
    first_bays: Sequence[float]
    travel_time: float
    safety_margin: float
    precedence: Sequence[Pair]
    non_simultaneous: Sequence[Pair] = ()

    def __post_init__(self) -> None:
        self._require_equal("task", durations=self.durations, bays=self.bays)
        self._require_equal("crane", ready_times=self.ready, first_bays=self.first_bays)
        for i, j in (*self.precedence, *self.non_simultaneous):
            if not 1 <= min(i, j) <= max(i, j) <= len(self.bays):
                raise InputError(
                    f"{self.place}: the pair [{i}, {j}] names a task that does not exist. "
                    f"Tasks count from 1 to {len(self.bays)}."
                )

    def compare_header(
        self, tasks: float | None, bays: float | None, cranes: float | None, pairs: float | None
    ) -> None:
        """Say where the header's counts disagree with the lists, which are what we trust."""
        counts = (
            ("tasks", tasks, len(self.bays)),
            ("cranes", cranes, len(self.first_bays)),
            ("pairs", pairs, len(self.precedence)),
        )
        differences = [
            f"{stated} {what} (the lists hold {listed})"
            for what, stated, listed in counts
            if stated not in (None, listed)
        ]
        if bays is not None and self.bays and max(self.bays) > bays:
            differences.append(f"{bays} bays (the lists reach bay {max(self.bays)})")
        if differences:
            notify(f"{self.place}: the header says {', '.join(differences)}. Using the lists.")

    def to_data(self) -> dict[str, Any]:
        cranes = zip(self.first_bays, self.ready, strict=True)
        tasks = zip(self.bays, self.durations, strict=True)
        return {
            "problem": "qcsp",
            "travel_time": self.travel_time,
            "safety_margin": self.safety_margin,
            "cranes": [
                {"name": f"QC{k}", "bay": bay, "ready": ready}
                for k, (bay, ready) in enumerate(cranes, 1)
            ],
            "tasks": [
                {"name": str(i), "bay": bay, "duration": duration}
                for i, (bay, duration) in enumerate(tasks, 1)
            ],
            "precedence": [[str(i), str(j)] for i, j in self.precedence],
            "non_simultaneous": [[str(i), str(j)] for i, j in self.non_simultaneous],
        }

    def _require_equal(self, owner: str, **lists: Sequence[float]) -> None:
        if len({len(values) for values in lists.values()}) > 1:
            sizes = " but ".join(f"{len(v)} {name.replace('_', ' ')}" for name, v in lists.items())
            raise InputError(f"{self.place}: lists {sizes}. Each {owner} needs one of both.")
