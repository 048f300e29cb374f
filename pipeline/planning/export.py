"""The MILP of an instance as an MPS or LP file."""

import tempfile
from pathlib import Path

from pipeline.model.errors import InputError, PipelineError
from pipeline.model.instance import Instance
from pipeline.problems import PROBLEMS
from pipeline.toolkit import parts
from pipeline.toolkit.solving.exact.attempt import TooLarge
from pipeline.toolkit.solving.exact.highs import loaded
from pipeline.toolkit.solving.exact.linear import LinearModel

SUFFIXES = (".mps", ".lp")
_MOST_ENTRIES = 10_000_000


def model_of(ranked: Instance, strengthen: bool) -> LinearModel:
    if not (milp := parts.MILP.of(PROBLEMS[ranked.problem])):
        raise InputError(f'there is no solver "milp" for {ranked.problem}, so no model to export.')
    model = LinearModel(_MOST_ENTRIES)
    try:
        formulation = milp.formulate(ranked, model, strengthen)
    except TooLarge as error:
        raise InputError(f"{error} Export a smaller instance.") from None
    if formulation is None:
        raise PipelineError(
            "the instance has no plan, so no model is written. pipeline solve says why."
        )
    return model


def model_file(model: LinearModel, suffix: str) -> bytes:
    highs = loaded(model)
    for column, name in enumerate(model.names):
        highs.passColName(column, name)
    for row, name in enumerate(model.row_names()):
        highs.passRowName(row, name)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        if highs.writeModel(str(path)).name == "kError":
            raise PipelineError(f"HiGHS could not write the model in {folder}. Is the disk full?")
        return path.read_bytes()
