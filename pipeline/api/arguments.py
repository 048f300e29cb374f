"""Does for Python's callers what click does for commands: refuses arguments of the wrong kind."""

import inspect
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from functools import wraps
from numbers import Real
from typing import Any, ParamSpec, TypeVar

from pipeline.model.errors import InputError
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.model.wording import unknown
from pipeline.toolkit.solving.contract import Solver

Location = str | os.PathLike[str]
Definition = Mapping[str, Any]  # Keys and values, as a file would hold them.
Names = str | Iterable[str]

# Gives the value as the rest of the code wants it, or raises ``_Unfit`` with what it should be.
Rule = Callable[[Any], Any]
_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")


class CallError(InputError, TypeError):
    """An argument is unknown, missing or of the wrong kind."""


class _Unfit(Exception):
    """Holds what the argument should have been."""


def one_of(wanted: str, *types: Any) -> Rule:
    def rule(value: Any) -> Any:
        if not isinstance(value, types):
            raise _Unfit(wanted)
        return value

    return rule


def several(rule: Rule) -> Rule:
    """One value stands for a list of one, and None for an empty list."""

    def each(values: Any) -> tuple[Any, ...]:
        alone = isinstance(values, str | bytes | Mapping | Instance)
        if values is None:
            return ()
        try:
            return tuple(
                map(rule, values if isinstance(values, Iterable) and not alone else [values])
            )
        except _Unfit as unfit:
            raise _Unfit(f"{unfit}, or a list of such") from None

    return each


def optional(rule: Rule) -> Rule:
    return lambda value: None if value is None else rule(value)


def as_given(value: Any) -> Any:
    return value


def location(value: Any, wanted: str = "a path") -> str:
    path = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(path, str) or "\0" in path:
        raise _Unfit(wanted)
    return path


def location_or(wanted: str, *types: Any) -> Rule:
    return lambda value: value if isinstance(value, types) else location(value, wanted)


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise _Unfit("a number")
    try:
        return float(value)
    except OverflowError:
        raise _Unfit("a smaller number") from None


def _whole(value: Any) -> int:
    """NumPy's integers pass, and so does 1e6."""
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 != 0:
        raise _Unfit("a whole number")
    return int(value)  # type: ignore[call-overload]


def count(value: Any) -> int:
    if _whole(value) < 1:
        raise _Unfit("a whole number from 1")
    return int(value)


def _flag(value: Any) -> bool:
    if not (value is None or isinstance(value, Real) or type(value).__name__ == "bool"):
        raise _Unfit("True or False")
    return bool(value)


def _solver(value: Any) -> Any:
    if not (isinstance(value, str | Solver) or callable(value)):
        raise _Unfit("a name, a function or a Solver")
    return value


def _params(value: Any) -> Definition:
    if not (isinstance(value, Mapping) and all(isinstance(key, str) for key in value)):
        raise _Unfit("a dictionary of names and values")
    return value


NAME = one_of("a name", str)
NAMES = several(NAME)
SCENARIO = one_of("a name or a definition", str, Mapping)
PLAN = one_of("a Plan, such as result.plan, or its data", Plan, Mapping)

# An argument means the same in every function, unless that function says otherwise.
_RULES: dict[str, Rule] = {
    "instance": one_of("an Instance. Call load first", Instance),
    "plan": PLAN,
    "start_from": optional(PLAN),
    "scenario": optional(SCENARIO),
    "scenarios": several(SCENARIO),
    "solver": _solver,
    "params": optional(_params),
    "iterations": optional(_whole),
    "workers": optional(count),
    "published": optional(location),
    **dict.fromkeys(("out", "folder", "path"), location),
    **dict.fromkeys(("seed", "samples"), _whole),
    **dict.fromkeys(("time_limit", "deadline", "move_price"), optional(_number)),
    **dict.fromkeys(("pins", "rankings", "by", "show"), NAMES),
    **dict.fromkeys(("quiet", "together", "bounds", "test", "latest"), _flag),
    **dict.fromkeys(
        ("name", "ranking", "rounding", "cluster", "across", "sooner_than"), optional(NAME)
    ),
}


def checked(
    **own_rules: Rule,
) -> Callable[[Callable[_Arguments, _Answer]], Callable[_Arguments, _Answer]]:
    """Apply the rule of each argument's name. It leaves alone what ``**keywords`` gathers."""

    def decorate(function: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
        signature, rules = inspect.signature(function), _RULES | own_rules

        @wraps(function)
        def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Answer:
            bound = _bound(function.__name__, signature, arguments, keywords)
            for name, value in bound.arguments.items():
                rule = rules.get(name, as_given)
                bound.arguments[name] = ruled(function.__name__, name, value, rule)
            return function(*bound.args, **bound.kwargs)

        return call

    return decorate


def ruled(place: str, name: str, value: Any, rule: Rule) -> Any:
    try:
        return rule(value)
    except _Unfit as unfit:
        plain = value is None or isinstance(value, str | bytes | Real | list | tuple)
        shown = reprlib.repr(value) if plain else f"of type {type(value).__name__}"
        raise CallError(f"{place}: {name} is {shown}, but must be {unfit}.") from None


def _bound(
    place: str, signature: inspect.Signature, arguments: Any, keywords: Any
) -> inspect.BoundArguments:
    try:
        return signature.bind(*arguments, **keywords)
    except TypeError as error:
        for name in keywords:
            if name not in signature.parameters and "unexpected keyword" in str(error):
                raise CallError(
                    f"{place}: {unknown('argument', name, signature.parameters)}"
                ) from None
        raise CallError(f"{place}: {error}. See help(api.{place}).") from None
