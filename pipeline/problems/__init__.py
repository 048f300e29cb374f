"""The problems: their instances, plans, checkers and generators."""

from pipeline.model.problem import Problem
from pipeline.problems.qcsp import QCSP
from pipeline.problems.tbap import TBAP

PROBLEMS: dict[str, Problem] = {problem.name: problem for problem in (QCSP, TBAP)}
