"""A terminal on a real quay, whose named cranes work the vessels' crane schedules."""

from pipeline.model.problem import Kind
from pipeline.problems.bap import BAP
from pipeline.problems.terminals.real_quay.instance import QuayTerminal
from pipeline.problems.terminals.real_quay.plan import QuayTerminalPlan

QUAY_TERMINAL = Kind(
    name="quay-terminal",
    variant_of="terminal",
    package=__name__,
    instance_type=QuayTerminal,
    plan_type=QuayTerminalPlan,
    rows_key="vessels",
    resources_key="quays",
    times=BAP.times,
)
