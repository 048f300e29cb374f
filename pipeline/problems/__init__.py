"""The problems, one folder each. This list is the only place that names them all."""

from pipeline.model.problem import Kind, Problem
from pipeline.problems.bap import BAP
from pipeline.problems.qcsp import QCSP
from pipeline.problems.tbap import TBAP
from pipeline.problems.terminals.real_quay import QUAY_TERMINAL
from pipeline.problems.terminals.tactical import TERMINAL

PROBLEMS: dict[str, Problem] = {problem.name: problem for problem in (QCSP, TBAP, BAP)}


def kinds() -> dict[str, Kind]:
    """Return all that a file's key "problem" can name: the problems and the terminals."""
    return {**PROBLEMS, TERMINAL.name: TERMINAL, QUAY_TERMINAL.name: QUAY_TERMINAL}
