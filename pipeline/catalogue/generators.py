"""Calls the generator of any kind of instance."""

import inspect
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError, validate_call

from pipeline.model.errors import InputError
from pipeline.model.wording import unknown
from pipeline.problems import kinds
from pipeline.toolkit import parts


def generate(kind: str, options: Mapping[str, Any]) -> Any:
    """Call a generator with options that a user typed."""
    if kind not in kinds():
        raise InputError(unknown("generator", kind, kinds()))
    generator = parts.GENERATOR.required(kinds()[kind]).generate
    known = inspect.signature(generator).parameters
    for option in options:
        if option not in known:
            raise InputError(f"generator {kind}: {unknown('option', option, known)}")
    try:
        return validate_call(generator)(**options)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].removeprefix("Value error, ")
        raise InputError(f"generator {kind}: {fault['loc'][0]}: {cause}.") from None
