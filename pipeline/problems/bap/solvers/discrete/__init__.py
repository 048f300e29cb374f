"""The part of ``vns`` for discrete berths whose vessels all have handling times."""

from pipeline.problems.bap.solvers.discrete.search import SequenceSearch, applies_to
from pipeline.problems.bap.solvers.discrete.warm_up import warm_up

__all__ = ["SequenceSearch", "applies_to", "warm_up"]
