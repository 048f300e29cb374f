"""The paper's berth formulation (1)–(21), by Giallombardo et al. (2010), on HiGHS.

Each family of constraints is one function, amended as in docs/reference/exact-solvers.md. The
*cuts* are constraints that the paper lacks. Every plan keeps them, and they tighten the relaxation.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.problems.tbap.solvers.legal_stays import LegalStay, LegalStays
from pipeline.toolkit.solving.exact import highs
from pipeline.toolkit.solving.exact.linear import (
    Constraint,
    Formulation,
    LinearModel,
    Terms,
    Variable,
    total,
)

# The paper's vertices o(k) and d(k).
OPEN, CLOSE = -1, -2

Constraints = Iterator[Constraint]


class _Variables:
    """Holds the variables, under the paper's letters, less those that the windows force to 0.

    In an exported file vessels and berths count from 1, profiles and steps from 0 as in a plan.
    """

    def __init__(self, stays: LegalStays, model: LinearModel) -> None:
        horizon = stays.instance.horizon
        self.vessels_at = [
            [i for i in stays.vessels if k in stays.berths_for[i]] for k in stays.berths
        ]
        # y[i][k]: vessel i is at berth k.
        self.y = [
            {k: model.binary(f"y_{i + 1}_{k + 1}") for k in berths}
            for i, berths in enumerate(stays.berths_for)
        ]
        # lam[i][p]: it is served under profile p.
        self.lam = [
            {p: model.binary(f"lambda_{i + 1}_{p}") for p in sorted({s.profile for s in own})}
            for i, own in enumerate(stays.of)
        ]
        # gamma[i][h]: it starts in step h.
        self.gamma = [
            {h: model.binary(f"gamma_{i + 1}_{h}") for h in sorted({s.start for s in own})}
            for i, own in enumerate(stays.of)
        ]
        # rho[i][stay]: both at once.
        self.rho = [
            {s: model.binary(f"rho_{i + 1}_{s.profile}_{s.start}") for s in own}
            for i, own in enumerate(stays.of)
        ]
        # x[i, j, k]: at berth k, j comes right after i.
        first_finish = [min(stay.finish for stay in own) for own in stays.of]
        last_start = [max(steps) for steps in self.gamma]
        self.x = {
            (i, j, k): model.binary(f"x_{_label(i)}_{_label(j)}_{k + 1}")
            for k, vessels in enumerate(self.vessels_at)
            for i in (OPEN, *vessels)
            for j in (*vessels, CLOSE)
            if i == OPEN or j == CLOSE or (i != j and first_finish[i] <= last_start[j])
        }
        # t[i, k]: when i starts at berth k, or 0 if it is elsewhere.
        self.t = {
            (i, k): model.number(f"T_{_label(i)}_{k + 1}", 0, horizon)
            for k, vessels in enumerate(self.vessels_at)
            for i in (OPEN, *vessels, CLOSE)
        }
        # z[i, j][k, w]: i is at k and j is at w, for each flow.
        self.z = {
            (i, j): {
                (k, w): model.binary(f"z_{i + 1}_{j + 1}_{k + 1}_{w + 1}")
                for k in self.y[i]
                for w in self.y[j]
            }
            for i, j in stays.flows
        }

    def into(self, j: int, k: int) -> list[Variable]:
        return [self.x[i, j, k] for i in (OPEN, *self.vessels_at[k]) if (i, j, k) in self.x]

    def out_of(self, i: int, k: int) -> list[Variable]:
        return [self.x[i, j, k] for j in (*self.vessels_at[k], CLOSE) if (i, j, k) in self.x]

    def start(self, i: int) -> list[Variable]:
        """Return the variables that sum to the start of vessel i."""
        return [self.t[i, k] for k in self.y[i]]

    def placements(self) -> list[tuple[int, int, Variable]]:
        return [(i, k, y) for i, berths in enumerate(self.y) for k, y in berths.items()]


def formulate(instance: TbapInstance, model: LinearModel, strengthen: bool) -> Formulation | None:
    """Fill the model. Return None if some vessel has no legal stay."""
    stays = LegalStays(instance, model.keep_going)
    if not all(stays.of):
        return None
    variables = _Variables(stays, model)
    model.set_objective(net_value(stays, variables), maximise=True)
    for name, family in (_FAMILIES | _CUTS if strengthen else _FAMILIES).items():
        model.add(name, family(stays, variables))
    scaling = stays.scaling(highs.MOST_STEPS)
    step = scaling.from_units(1) if scaling.exact else 0
    return Formulation(partial(_plan, stays, variables), partial(_hint, stays, variables), step)


def _plan(stays: LegalStays, variables: _Variables, values: list[float]) -> TbapPlan:
    def chosen(options: dict[int, Variable]) -> int:
        return max(options, key=lambda option: values[options[option]])

    placements = []
    for i, vessel in enumerate(stays.instance.vessels):
        profile, start = chosen(variables.lam[i]), chosen(variables.gamma[i])
        stay = LegalStay(profile, start, start + len(vessel.profiles[profile].cranes))
        placements.append((chosen(variables.y[i]), stay))
    return stays.plan(placements)


def _hint(stays: LegalStays, variables: _Variables, plan: TbapPlan) -> dict[Variable, float]:
    return {
        column: option == taken
        for i, (berth, stay) in stays.placements(plan).items()
        for options, taken in (
            (variables.y[i], berth),
            (variables.lam[i], stay.profile),
            (variables.gamma[i], stay.start),
        )
        for option, column in options.items()
    }


def _label(vessel: int) -> str:
    return {OPEN: "o", CLOSE: "d"}.get(vessel, str(vessel + 1))


def net_value(stays: LegalStays, v: _Variables) -> Terms:
    """(1) The objective is the profiles' values less half the housekeeping."""
    for i, profiles in enumerate(v.lam):
        yield from ((stays.value(i, p), chosen) for p, chosen in profiles.items())
    for (i, j), berths in v.z.items():
        yield from ((-stays.housekeeping(i, k, j, w), both) for (k, w), both in berths.items())


def one_berth(stays: LegalStays, v: _Variables) -> Constraints:
    """(2) Every vessel has one berth."""
    for berths in v.y:
        yield total(berths.values()), "==", 1


def each_berth_opens(stays: LegalStays, v: _Variables) -> Constraints:
    """(3) Every berth's sequence leaves o(k) once."""
    for k in stays.berths:
        yield total(v.out_of(OPEN, k)), "==", 1


def each_berth_closes(stays: LegalStays, v: _Variables) -> Constraints:
    """(4) It reaches d(k) once."""
    for k in stays.berths:
        yield total(v.into(CLOSE, k)), "==", 1


def sequences_are_unbroken(stays: LegalStays, v: _Variables) -> Constraints:
    """(5) A vessel with a predecessor at a berth has a successor there."""
    for i, k, _ in v.placements():
        yield total(v.out_of(i, k)) + total(v.into(i, k), -1), "==", 0


def sequence_matches_berth(stays: LegalStays, v: _Variables) -> Constraints:
    """(6) A vessel is in the sequence of its own berth."""
    for i, k, there in v.placements():
        yield [*total(v.out_of(i, k)), (-1, there)], "==", 0


def successor_waits(stays: LegalStays, v: _Variables) -> Constraints:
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


def first_vessel_waits(stays: LegalStays, v: _Variables) -> Constraints:
    """(8) The first vessel starts after the berth has opened."""
    big = stays.instance.horizon
    for (i, j, k), arc in v.x.items():
        if i == OPEN and j != CLOSE:
            yield [(1, v.t[i, k]), (-1, v.t[j, k]), (big, arc)], "<=", big


def not_before_arrival(stays: LegalStays, v: _Variables) -> Constraints:
    """(9) No vessel starts before its earliest start."""
    for i, k, there in v.placements():
        yield [(min(v.gamma[i]), there), (-1, v.t[i, k])], "<=", 0


def not_after_latest_start(stays: LegalStays, v: _Variables) -> Constraints:
    """(10) None starts after its latest start. This also holds T at 0 at the other berths."""
    for i, k, there in v.placements():
        yield [(1, v.t[i, k]), (-max(v.gamma[i]), there)], "<=", 0


def opening_time(stays: LegalStays, v: _Variables) -> Constraints:
    """(11) Each berth's sequence begins once it opens."""
    for k, berth in enumerate(stays.instance.berths):
        yield [(1, v.t[OPEN, k])], ">=", min(berth.opens, stays.instance.horizon)


def closing_time(stays: LegalStays, v: _Variables) -> Constraints:
    """(12) It ends when the berth closes, and at the end of the horizon at the latest."""
    for k in stays.berths:
        yield [(1, v.t[CLOSE, k])], "<=", stays.closes(k)


def one_profile(stays: LegalStays, v: _Variables) -> Constraints:
    """(13) Every vessel has one profile."""
    for profiles in v.lam:
        yield total(profiles.values()), "==", 1


def start_matches_shift(stays: LegalStays, v: _Variables) -> Constraints:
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


def one_start(stays: LegalStays, v: _Variables) -> Constraints:
    """Amends (14): every vessel starts in one step, which its printed form implied."""
    for steps in v.gamma:
        yield total(steps.values()), "==", 1


def start_not_after_step(stays: LegalStays, v: _Variables) -> Constraints:
    """(15) The start lies no later than its step."""
    for i, steps in enumerate(v.gamma):
        last = max(steps)
        for h, chosen in steps.items():
            yield [*total(v.start(i)), (last - h, chosen)], "<=", last


def start_not_before_step(stays: LegalStays, v: _Variables) -> Constraints:
    """(16) The start lies no earlier than its step."""
    for i, steps in enumerate(v.gamma):
        for h, chosen in steps.items():
            yield [*total(v.start(i)), (-h, chosen)], ">=", 0


def profile_and_start(stays: LegalStays, v: _Variables) -> Constraints:
    """(17) ρ is 1 for the chosen profile and start."""
    for i, own in enumerate(v.rho):
        for stay, both in own.items():
            choices = [v.lam[i][stay.profile], v.gamma[i][stay.start]]
            yield [(1, both), *total(choices, -1)], ">=", -1


def crane_capacity(stays: LegalStays, v: _Variables) -> Constraints:
    """(18) At no step do more cranes work than there are."""
    capacity = stays.instance.capacities()
    for step, at_work in stays.by_step(v.rho).items():
        yield at_work, "<=", capacity[step]


def each_flow_has_berths(stays: LegalStays, v: _Variables) -> Constraints:
    """(19) Every flow runs between one pair of berths."""
    for berths in v.z.values():
        yield total(berths.values()), "==", 1


def flow_leaves_own_berth(stays: LegalStays, v: _Variables) -> Constraints:
    """(20) The first is the sender's."""
    for (i, _), berths in v.z.items():
        for (k, _), both in berths.items():
            yield [(1, both), (-1, v.y[i][k])], "<=", 0


def flow_reaches_own_berth(stays: LegalStays, v: _Variables) -> Constraints:
    """(21) The second is the receiver's."""
    for (_, j), berths in v.z.items():
        for (_, w), both in berths.items():
            yield [(1, both), (-1, v.y[j][w])], "<=", 0


def stays_sum_to_choices(stays: LegalStays, v: _Variables) -> Constraints:
    """ρ sums to λ over the starts, and to γ over the profiles. (17) alone lets it all be 0."""
    for i, own in enumerate(v.rho):
        addends: dict[Variable, list[Variable]] = defaultdict(list)
        for stay, both in own.items():
            addends[v.lam[i][stay.profile]].append(both)
            addends[v.gamma[i][stay.start]].append(both)
        yield from _sums(addends)
        yield [*total(v.start(i)), *((-h, chosen) for h, chosen in v.gamma[i].items())], "==", 0


def flows_sum_to_berths(stays: LegalStays, v: _Variables) -> Constraints:
    """z sums to the y of either end."""
    for (i, j), berths in v.z.items():
        for end, vessel in enumerate((i, j)):
            addends: dict[Variable, list[Variable]] = defaultdict(list)
            for pair, both in berths.items():
                addends[v.y[vessel][pair[end]]].append(both)
            yield from _sums(addends)


def berth_capacity(stays: LegalStays, v: _Variables) -> Constraints:
    """Let no more vessels lie at the quay in any step than it has berths."""
    for present in stays.by_step(v.rho).values():
        yield total(both for _, both in present), "<=", len(stays.berths)


def _sums(addends: dict[Variable, list[Variable]]) -> Constraints:
    for summed, columns in addends.items():
        yield [*total(columns), (-1, summed)], "==", 0


# By the names that their rows have in an exported file.
_FAMILIES = {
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

_CUTS = {
    "cut_stay": stays_sum_to_choices,
    "cut_flow": flows_sum_to_berths,
    "cut_quay": berth_capacity,
}

SOLVER = highs.solver_for(formulate, minimise=False)
