"""What happens around every public function: Python's wording, warnings and errors."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from pipeline.app.requests import FieldError, Flag, field_of
from pipeline.model.errors import InputError, collecting_notices, warn
from pipeline.model.options import OptionWording, options_worded_by
from pipeline.model.wording import unknown
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.progress import Progress, progress_unless

Location = str | os.PathLike[str]
Definition = Mapping[str, Any]  # Keys and values, as a file would hold them.
Names = str | Iterable[str]

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")


class CallError(InputError, TypeError):
    """An argument is unknown, missing or of the wrong kind."""


def public(function: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
    """Give notices as warnings, and word options and their faults as this function's arguments."""
    name, signature = function.__name__, inspect.signature(function)

    @wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Answer:
        try:
            signature.bind(*arguments, **keywords)
        except TypeError as error:
            if "unexpected keyword" in str(error):
                require_known(name, keywords, signature.parameters)
            raise CallError(f"{name}: {error}. See help(api.{name}).") from None
        try:
            with options_worded_by(OptionWording()), collecting_notices(warn):
                return function(*arguments, **keywords)
        except FieldError as error:
            raise CallError(f"{name}: {error.field} {error.cause}") from None

    return call


def require_known(function: str, given: Iterable[str], known: Iterable[str]) -> None:
    names = list(known)
    for name in given:
        if name not in names:
            raise CallError(f"{function}: {unknown('argument', name, names)}") from None


def reading_options(function: str, given: Mapping[str, Any]) -> ReadOptions:
    return validated(ReadOptions, dict(given), function)


def on_cluster(workers: Any, cluster: Any, scheduler: Any) -> dict[str, Any]:
    """Return the fields of a request for a cluster."""
    return {
        "workers": workers,
        "cluster": cluster,
        "scheduler": scheduler,
        "closes_on_signals": True,
    }


def progress_for(quiet: Any) -> Progress:
    return progress_unless(field_of(Flag, "quiet", quiet))
