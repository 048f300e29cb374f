"""A terminal with a tactical week, whose profiles come from the vessels' crane schedules."""

from pipeline.model.problem import Kind
from pipeline.problems.tbap import TBAP
from pipeline.problems.terminals.tactical.instance import Terminal
from pipeline.problems.terminals.tactical.plan import TerminalPlan

TERMINAL = Kind(
    name="terminal",
    package=__name__,
    instance_type=Terminal,
    plan_type=TerminalPlan,
    rows_key="vessels",
    resources_key="berths",
    times=TBAP.times,
)
