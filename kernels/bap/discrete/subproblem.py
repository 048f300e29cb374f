"""The candidates for planning some vessels anew while the others keep their berths."""

from kernels.bap.discrete.candidates import CandidateStays, begin_range, end_range
from kernels.bap.discrete.sequences import BerthSequences
from kernels.bap.discrete.week import DiscreteWeek
from kernels.common.arrays import Ints, Records
from kernels.common.compile import inner, kernel

# A vessel's role. A sliding one stays at its berth, and starts a little earlier or later.
FIXED, SLIDING, FREE = 0, 1, 2


@kernel
def restrict(
    week: DiscreteWeek,
    plan: BerthSequences,
    roles: Ints,
    source: CandidateStays,
    target: CandidateStays,
) -> None:
    """Copy the candidates that the roles permit, and add the plan's own stays."""
    for berth, length in enumerate(plan.lengths):
        visits, end = plan.visits[berth, :length], begin_range(target, berth)
        added = fixed = 0  # The next visit to add, and the next fixed one that is not yet over.
        for stay in source.stays[source.first[berth] : source.end[berth]]:
            if not _fits_role(week, plan, roles[stay.vessel], stay, berth):
                continue
            while added < length and visits[added].start <= stay.start:
                end, added = _add_visit(week, visits[added], roles, target, end), added + 1
            while fixed < length and (
                roles[visits[fixed].vessel] != FIXED
                or visits[fixed].departure + week.changeover <= stay.start
            ):
                fixed += 1
            if fixed == length or stay.ready <= visits[fixed].start:
                target.stays[end] = stay
                end += 1
        for place in range(added, length):
            end = _add_visit(week, visits[place], roles, target, end)
        end_range(target, berth, end)


@inner
def _fits_role(
    week: DiscreteWeek, plan: BerthSequences, role: int, stay: Records, berth: int
) -> bool:
    """All stays of a sliding vessel overlap, so that no path serves it twice."""
    where = plan.where[stay.vessel]
    if role != SLIDING or where.berth != berth:
        return role == FREE
    shift = abs(stay.start - plan.visits[berth, where.place].start)
    return 2 * shift < week.options[stay.vessel, berth].duration + week.changeover


@inner
def _add_visit(
    week: DiscreteWeek, visit: Records, roles: Ints, target: CandidateStays, end: int
) -> int:
    if roles[visit.vessel] == FIXED:
        return end
    stay = target.stays[end]
    stay.vessel, stay.cost = visit.vessel, visit.cost
    stay.start, stay.ready = visit.start, visit.departure + week.changeover
    return end + 1
