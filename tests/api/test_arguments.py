import inspect
import json

import duckdb
import numpy as np
import pytest

from pipeline import api
from pipeline.catalogue.generators import generate
from tests.support.examples import crane_plan, vessel

FUNCTIONS = [name for name in api.__all__ if name.islower()]
ARGUMENTS = [
    (name, each.name)
    for name in FUNCTIONS
    for each in inspect.signature(getattr(api, name)).parameters.values()
    if each.kind is not each.VAR_KEYWORD
]


@pytest.fixture
def sound(planned, tmp_path):
    """What each function needs at least."""
    return {
        "load": {"source": "demo/small-vessel"},
        "solve": {"instance": vessel()},
        "load_plan": {"file": json.dumps(crane_plan().to_data()).encode(), "instance": vessel()},
        "check": {"instance": vessel(), "plan": crane_plan()},
        "sweep": {"instances": [vessel()], "out": tmp_path},
        "read_results": {"folder": planned},
        "plan_terminal": {
            "terminal": generate("terminal", {"vessels": 1}).to_data(),
            "out": tmp_path,
        },
        **{name: {"source": planned} for name in ("compare", "stress", "plot")},
    }


@pytest.mark.parametrize(("function", "argument"), ARGUMENTS)
def test_an_argument_of_the_wrong_kind_is_named(sound, function, argument):
    with pytest.raises(api.InputError, match=argument.replace("_", ".")):
        getattr(api, function)(**sound[function] | {argument: object()})


@pytest.mark.parametrize("function", FUNCTIONS)
def test_an_unknown_argument_is_named(sound, function):
    with pytest.raises(api.InputError, match=r'unknown .* "colour"'):
        getattr(api, function)(**sound[function], colour="red")


@pytest.mark.parametrize(
    ("function", "wrong", "message"),
    [
        ("solve", {"time_limit": "10"}, "solve: time_limit is '10', but must be a number"),
        ("solve", {"time_limit": float("nan")}, "Give seconds above 0"),
        ("solve", {"timelimit": 1}, 'Did you mean "time_limit"'),
        ("solve", {"iterations": 2.5}, "whole number"),
        ("solve", {"seed": float("inf")}, "whole number"),
        ("solve", {"workers": 0}, "from 1"),
        ("solve", {"scenario": {"name": "x", "duration": {}}}, 'Did you mean "durations"'),
        ("solve", {"solver": lambda: None}, "takes the instance first"),
        ("load", {"source": "a\0b"}, "must be a path"),
        ("load", {"name": ""}, "name"),
        ("sweep", {"solvers": [print]}, "FILE.py:FUNCTION"),
        ("sweep", {"instances": [vessel().to_data()]}, "must be an Instance"),
        ("compare", {"solver": 5}, "solver is 5"),
        ("compare", {"by": "colour"}, "unknown axis"),
        ("stress", {"scenario": "S-V"}, "give scenarios"),
        ("stress", {"show": "all"}, "unknown table"),
        ("stress", {"source": vessel()}, "go together"),
        ("plot", {"kind": "pie"}, "unknown kind"),
        ("plot", {}, "Choose one with instance="),
        ("plot", {"source": api.Result("no_plan")}, "has no plan"),
    ],
)
def test_a_wrong_value_is_explained(sound, function, wrong, message):
    with pytest.raises(api.InputError, match=message):
        getattr(api, function)(**sound[function] | wrong)


def test_numbers_of_numpy_and_whole_floats_pass():
    result = api.solve(vessel(), seed=np.int64(3), iterations=1e1, time_limit=np.float32(60))
    assert result.plan == api.solve(vessel(), seed=3, iterations=10).plan


def test_errors_are_still_those_that_scripts_caught(planned):
    with pytest.raises(TypeError, match="missing a required argument"):
        api.solve()
    with api.read_results(planned) as results:
        for kind in (api.InputError, duckdb.Error):
            with pytest.raises(kind, match="The tables are runs"):
                results.rows("SELECT colour FROM runs")
    with pytest.raises(api.InputError, match="closed"):
        results.rows()
