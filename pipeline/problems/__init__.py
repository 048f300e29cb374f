"""The problems, one folder each. This list is the only place that names them all."""

from pipeline.model.problem import Problem
from pipeline.problems.bap import BAP
from pipeline.problems.qcsp import QCSP
from pipeline.problems.tbap import TBAP

PROBLEMS: dict[str, Problem] = {problem.name: problem for problem in (QCSP, TBAP, BAP)}
