"""What a checker finds, and the rules that the plans of every problem must keep."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

# A plan of 10,000 tasks can break 50 million rules, which nobody will read.
MOST_VIOLATIONS = 10_000


@dataclass(frozen=True)
class Violation:
    """One broken rule, and the tasks or vessels that break it."""

    rule: str
    message: str
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Verdict:
    """What the checker found. The objective is recomputed, and None for an incomplete plan."""

    objective: float | None
    violations: tuple[Violation, ...]

    @property
    def valid(self) -> bool:
        return not self.violations


def each_planned_once(
    kind: str, planned: Iterable[str], known: Collection[str]
) -> Iterator[Violation]:
    counts = Counter(planned)
    for name, count in counts.items():
        if name not in known:
            yield Violation("unknown", f'{kind} "{name}" is not in the instance', (name,))
        elif count > 1:
            yield Violation("repeated", f'{kind} "{name}" is planned {count} times', (name,))
    for name in known:
        if name not in counts:
            yield Violation("missing", f'{kind} "{name}" is not planned', (name,))


def verdict(objective: float | None, stated: float | None, broken: Iterable[Violation]) -> Verdict:
    violations = list(islice(broken, MOST_VIOLATIONS))
    if objective is None or stated is None:
        return Verdict(objective, tuple(violations))
    if abs(objective - stated) > max(1e-4, 1e-10 * abs(objective)):
        message = f"the objective is {objective:.12g}, not {stated:.12g} as the plan states"
        violations.append(Violation("objective", message))
    return Verdict(objective, tuple(violations))
