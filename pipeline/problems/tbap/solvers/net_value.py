"""The objective of a whole plan, as the searches count it. The checker counts it again."""

import math

from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan


def net_value_of(instance: TbapInstance, plan: TbapPlan) -> float:
    """Return the value of a complete plan's profiles, less its housekeeping."""
    numbers = {berth.name: number for number, berth in enumerate(instance.berths)}
    berth_of = {row.vessel: numbers[row.berth] for row in plan.vessels}
    profiles = {vessel.name: vessel.profiles for vessel in instance.vessels}
    value = math.fsum(profiles[row.vessel][row.profile].value for row in plan.vessels)
    housekeeping = math.fsum(
        instance.housekeeping_cost[berth_of[flow.source]][berth_of[flow.target]] * flow.containers
        for flow in instance.flows
    )
    return value - housekeeping / 2
