"""The command that ends a list of faults reads the file, in either wording."""

import shlex

import pytest
from click.testing import CliRunner

from pipeline import api
from pipeline.cli import cli
from pipeline.model.errors import InputError
from pipeline.model.options import OptionWording, options_worded_by

CASES = {
    "needed option": ("task,bay,duration\nA,1,5\nB,3,4\n", {"travel_time": 2}, "cranes=2"),
    "decimal mark": ("task;bay;duration\nA;1;1,400\nB;3;4\n", {"cranes": (1,)}, 'decimal="point"'),
    "date order": (
        "vessel,arrival,handling,berth\nA,03/04/2027 06:00,9,North\nB,03/04/2027 08:00,9,South\n",
        {"eta_range": "-2:8"},
        'date_order="dmy", berths=["North", "South"]',
    ),
    "repeated options": (
        "Hull,arrival,handling,length,Max gangs on deck,Colour\nA,2027-01-18 06:00,9,200,2,red\n",
        {"column": "vessel=Hull", "ignore": "Colour", "starts_at": "2027-01-18 00:00"},
        'ignore=["Colour", "Max gangs on deck"]',
    ),
}


@pytest.fixture(params=CASES)
def case(request, tmp_path):
    text, options, cure = CASES[request.param]
    path = tmp_path / "my list.csv"
    path.write_text(text)
    return path, options, cure


@pytest.mark.usefixtures("quiet_notices")
def test_the_call_for_python_reads_the_file(case):
    path, options, cure = case
    with options_worded_by(OptionWording()), pytest.raises(InputError) as caught:
        api.load(path, **options)
    call = str(caught.value).splitlines()[-1]
    assert cure in call
    assert eval(call, {"api": api}).name == "my list"


@pytest.mark.usefixtures("quiet_notices")
def test_the_command_reads_the_file(case):
    path, options, _ = case
    convert = ["instances", "convert", "--out", str(path.with_suffix(".json"))]
    flags = [
        f"--{field.replace('_', '-')}={'1,' if value == (1,) else value}"
        for field, value in options.items()
    ]
    refusal = CliRunner().invoke(cli, [*convert, str(path), *flags])
    program, command, *words = shlex.split(str(refusal.exception).splitlines()[-1])
    assert (program, command) == ("pipeline", "solve")
    assert CliRunner().invoke(cli, [*convert, *words]).exit_code == 0
