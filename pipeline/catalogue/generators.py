"""Every generator, by the kind of instance that it makes."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from pydantic import ValidationError, validate_call

from pipeline.model.errors import InputError
from pipeline.model.wording import unknown
from pipeline.problems.qcsp import generator as qcsp
from pipeline.problems.tbap import generator as tbap
from pipeline.terminal import generator as terminal

GENERATORS: dict[str, Callable[..., Any]] = {
    "qcsp": qcsp.generate,
    "tbap": tbap.generate,
    "terminal": terminal.generate,
}


def generate(kind: str, options: Mapping[str, Any]) -> Any:
    """Call a generator with options that a user typed."""
    if kind not in GENERATORS:
        raise InputError(unknown("generator", kind, GENERATORS))
    known = inspect.signature(GENERATORS[kind]).parameters
    for option in options:
        if option not in known:
            raise InputError(f"generator {kind}: {unknown('option', option, known)}")
    try:
        return validate_call(GENERATORS[kind])(**options)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].removeprefix("Value error, ")
        raise InputError(f"generator {kind}: {fault['loc'][0]}: {cause}.") from None
