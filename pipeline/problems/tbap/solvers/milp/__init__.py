"""The paper's berth formulation (1)–(21), by Giallombardo et al. (2010), on HiGHS."""

from functools import partial

from pipeline.problems.tbap import TBAP
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.problems.tbap.solvers.legal_stays import LegalStays, Stay
from pipeline.problems.tbap.solvers.milp.constraints import FAMILIES, net_value
from pipeline.problems.tbap.solvers.milp.cuts import CUTS
from pipeline.problems.tbap.solvers.milp.variables import Variables
from pipeline.toolkit.solving.exact import highs
from pipeline.toolkit.solving.exact.linear import Formulation, LinearModel, Variable


def formulate(instance: TbapInstance, model: LinearModel, strengthen: bool) -> Formulation | None:
    """None if some vessel has no legal stay."""
    stays = LegalStays(instance, model.keep_going)
    if not all(stays.of):
        return None
    variables = Variables(stays, model)
    model.set_objective(net_value(stays, variables), maximise=True)
    for name, family in (FAMILIES | CUTS if strengthen else FAMILIES).items():
        model.add(name, family(stays, variables))
    scaling = stays.scaling(highs.MOST_STEPS)
    step = scaling.from_units(1) if scaling.exact else 0
    return Formulation(partial(_plan, stays, variables), partial(_hint, stays, variables), step)


def _plan(stays: LegalStays, variables: Variables, values: list[float]) -> TbapPlan:
    def chosen(options: dict[int, Variable]) -> int:
        return max(options, key=lambda option: values[options[option]])

    placements = []
    for i, vessel in enumerate(stays.instance.vessels):
        profile, start = chosen(variables.lam[i]), chosen(variables.gamma[i])
        stay = Stay(profile, start, start + len(vessel.profiles[profile].cranes))
        placements.append((chosen(variables.y[i]), stay))
    return stays.plan(placements)


def _hint(stays: LegalStays, variables: Variables, plan: TbapPlan) -> dict[Variable, float]:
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


SOLVER = highs.solver_for(TBAP, formulate)
