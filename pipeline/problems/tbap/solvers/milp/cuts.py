"""Constraints that the paper lacks. Every plan keeps them, and they tighten the relaxation."""

from collections import defaultdict
from collections.abc import Iterator

from pipeline.problems.tbap.solvers.legal_stays import LegalStays
from pipeline.problems.tbap.solvers.milp.variables import Variables
from pipeline.toolkit.solving.exact.linear import Constraint, Variable, total


def stays_sum_to_choices(stays: LegalStays, v: Variables) -> Iterator[Constraint]:
    """ρ sums to λ over the starts, and to γ over the profiles. (17) alone lets it all be 0."""
    for i, own in enumerate(v.rho):
        parts: dict[Variable, list[Variable]] = defaultdict(list)
        for stay, both in own.items():
            parts[v.lam[i][stay.profile]].append(both)
            parts[v.gamma[i][stay.start]].append(both)
        yield from _sums(parts)
        yield [*total(v.start(i)), *((-h, chosen) for h, chosen in v.gamma[i].items())], "==", 0


def flows_sum_to_berths(stays: LegalStays, v: Variables) -> Iterator[Constraint]:
    """z sums to the y of either end."""
    for (i, j), berths in v.z.items():
        for end, vessel in enumerate((i, j)):
            parts: dict[Variable, list[Variable]] = defaultdict(list)
            for pair, both in berths.items():
                parts[v.y[vessel][pair[end]]].append(both)
            yield from _sums(parts)


def berth_capacity(stays: LegalStays, v: Variables) -> Iterator[Constraint]:
    """At no step do more vessels lie at the quay than it has berths."""
    for present in stays.by_step(v.rho).values():
        yield total(both for _, both in present), "<=", len(stays.berths)


def _sums(parts: dict[Variable, list[Variable]]) -> Iterator[Constraint]:
    for whole, columns in parts.items():
        yield [*total(columns), (-1, whole)], "==", 0


CUTS = {
    "cut_stay": stays_sum_to_choices,
    "cut_flow": flows_sum_to_berths,
    "cut_quay": berth_capacity,
}
