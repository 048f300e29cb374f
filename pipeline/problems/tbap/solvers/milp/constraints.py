"""Objective (1) and constraints (2)–(21). docs/reference/exact-solvers.md lists the amendments."""

from collections.abc import Iterator

from pipeline.problems.tbap.solvers.legal_stays import LegalStays
from pipeline.problems.tbap.solvers.milp.variables import CLOSE, OPEN, Variables
from pipeline.toolkit.solving.exact.linear import Constraint, Terms, total

Constraints = Iterator[Constraint]


def net_value(stays: LegalStays, v: Variables) -> Terms:
    """(1) The profiles' values less half the housekeeping."""
    for i, profiles in enumerate(v.lam):
        yield from ((stays.value(i, p), chosen) for p, chosen in profiles.items())
    for (i, j), berths in v.z.items():
        yield from ((-stays.housekeeping(i, k, j, w), both) for (k, w), both in berths.items())


def one_berth(stays: LegalStays, v: Variables) -> Constraints:
    """(2) Every vessel has one berth."""
    for berths in v.y:
        yield total(berths.values()), "==", 1


def each_berth_opens(stays: LegalStays, v: Variables) -> Constraints:
    """(3) Every berth's sequence leaves o(k) once."""
    for k in stays.berths:
        yield total(v.out_of(OPEN, k)), "==", 1


def each_berth_closes(stays: LegalStays, v: Variables) -> Constraints:
    """(4) It reaches d(k) once."""
    for k in stays.berths:
        yield total(v.into(CLOSE, k)), "==", 1


def sequences_are_unbroken(stays: LegalStays, v: Variables) -> Constraints:
    """(5) A vessel with a predecessor at a berth has a successor there."""
    for i, k, _ in v.placements():
        yield total(v.out_of(i, k)) + total(v.into(i, k), -1), "==", 0


def sequence_matches_berth(stays: LegalStays, v: Variables) -> Constraints:
    """(6) A vessel is in the sequence of its own berth."""
    for i, k, there in v.placements():
        yield [*total(v.out_of(i, k)), (-1, there)], "==", 0


def successor_waits(stays: LegalStays, v: Variables) -> Constraints:
    """(7) The next vessel starts, or the berth closes, after the service has ended."""
    service = [
        [(len(vessel.profiles[p].cranes), chosen) for p, chosen in profiles.items()]
        for vessel, profiles in zip(stays.instance.vessels, v.lam, strict=True)
    ]
    last_finish = [max(stay.finish for stay in own) for own in stays.of]
    for (i, j, k), arc in v.x.items():
        if i != OPEN:
            big = last_finish[i]
            yield [(1, v.t[i, k]), *service[i], (-1, v.t[j, k]), (big, arc)], "<=", big


def first_vessel_waits(stays: LegalStays, v: Variables) -> Constraints:
    """(8) The first vessel starts after the berth has opened."""
    big = stays.instance.horizon
    for (i, j, k), arc in v.x.items():
        if i == OPEN and j != CLOSE:
            yield [(1, v.t[i, k]), (-1, v.t[j, k]), (big, arc)], "<=", big


def not_before_arrival(stays: LegalStays, v: Variables) -> Constraints:
    """(9) The earliest start."""
    for i, k, there in v.placements():
        yield [(min(v.gamma[i]), there), (-1, v.t[i, k])], "<=", 0


def not_after_latest_start(stays: LegalStays, v: Variables) -> Constraints:
    """(10) The latest start. It also holds T at 0 at the other berths."""
    for i, k, there in v.placements():
        yield [(1, v.t[i, k]), (-max(v.gamma[i]), there)], "<=", 0


def opening_time(stays: LegalStays, v: Variables) -> Constraints:
    """(11) When each berth opens."""
    for k, berth in enumerate(stays.instance.berths):
        yield [(1, v.t[OPEN, k])], ">=", min(berth.opens, stays.instance.horizon)


def closing_time(stays: LegalStays, v: Variables) -> Constraints:
    """(12) When each berth closes, at the end of the horizon at the latest."""
    for k in stays.berths:
        yield [(1, v.t[CLOSE, k])], "<=", stays.closes(k)


def one_profile(stays: LegalStays, v: Variables) -> Constraints:
    """(13) Every vessel has one profile."""
    for profiles in v.lam:
        yield total(profiles.values()), "==", 1


def start_matches_shift(stays: LegalStays, v: Variables) -> Constraints:
    """(14) A profile made for a step of the shift starts there.

    Amended from = to ≥, since a profile without an offset may start there too.
    """
    shift = stays.instance.steps_per_shift
    for vessel, profiles, steps in zip(stays.instance.vessels, v.lam, v.gamma, strict=True):
        offsets = {p: vessel.profiles[p].shift_offset for p in profiles}
        for offset in sorted({s for s in offsets.values() if s is not None}):
            starts = total(steps[h] for h in steps if h % shift == offset)
            chosen = (profiles[p] for p in profiles if offsets[p] == offset)
            yield starts + total(chosen, -1), ">=", 0


def one_start(stays: LegalStays, v: Variables) -> Constraints:
    """Amends (14): every vessel starts in one step, which its printed form implied."""
    for steps in v.gamma:
        yield total(steps.values()), "==", 1


def start_not_after_step(stays: LegalStays, v: Variables) -> Constraints:
    """(15) The start lies no later than its step."""
    for i, steps in enumerate(v.gamma):
        last = max(steps)
        for h, chosen in steps.items():
            yield [*total(v.start(i)), (last - h, chosen)], "<=", last


def start_not_before_step(stays: LegalStays, v: Variables) -> Constraints:
    """(16) The start lies no earlier than its step."""
    for i, steps in enumerate(v.gamma):
        for h, chosen in steps.items():
            yield [*total(v.start(i)), (-h, chosen)], ">=", 0


def profile_and_start(stays: LegalStays, v: Variables) -> Constraints:
    """(17) ρ is 1 for the chosen profile and start."""
    for i, own in enumerate(v.rho):
        for stay, both in own.items():
            parts = [v.lam[i][stay.profile], v.gamma[i][stay.start]]
            yield [(1, both), *total(parts, -1)], ">=", -1


def crane_capacity(stays: LegalStays, v: Variables) -> Constraints:
    """(18) At no step do more cranes work than there are."""
    capacity = stays.instance.capacities()
    for step, at_work in stays.by_step(v.rho).items():
        yield at_work, "<=", capacity[step]


def each_flow_has_berths(stays: LegalStays, v: Variables) -> Constraints:
    """(19) Every flow runs between one pair of berths."""
    for berths in v.z.values():
        yield total(berths.values()), "==", 1


def flow_leaves_own_berth(stays: LegalStays, v: Variables) -> Constraints:
    """(20) The first is the sender's."""
    for (i, _), berths in v.z.items():
        for (k, _), both in berths.items():
            yield [(1, both), (-1, v.y[i][k])], "<=", 0


def flow_reaches_own_berth(stays: LegalStays, v: Variables) -> Constraints:
    """(21) The second is the receiver's."""
    for (_, j), berths in v.z.items():
        for (_, w), both in berths.items():
            yield [(1, both), (-1, v.y[j][w])], "<=", 0


# By the names that their rows have in an exported file.
FAMILIES = {
    "con2": one_berth,
    "con3": each_berth_opens,
    "con4": each_berth_closes,
    "con5": sequences_are_unbroken,
    "con6": sequence_matches_berth,
    "con7": successor_waits,
    "con8": first_vessel_waits,
    "con9": not_before_arrival,
    "con10": not_after_latest_start,
    "con11": opening_time,
    "con12": closing_time,
    "con13": one_profile,
    "con14": start_matches_shift,
    "one_start": one_start,
    "con15": start_not_after_step,
    "con16": start_not_before_step,
    "con17": profile_and_start,
    "con18": crane_capacity,
    "con19": each_flow_has_berths,
    "con20": flow_leaves_own_berth,
    "con21": flow_reaches_own_berth,
}
