import json
import pickle
import random
import re
import shutil
import sys

import pytest

from pipeline.model.errors import InputError
from pipeline.planning.registry import find_solver, locate_solver
from pipeline.toolkit.solving.contract import Request
from tests.support.commands import ROOT, pipeline


def saying(expression, before=""):
    return (
        f"from pipeline.api import Outcome\n{before}\n"
        f"def solve(instance):\n    return Outcome(None, message={expression})\n"
    )


def said(name):
    return find_solver(name, "qcsp").solve(None, Request()).message


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("mine.py", "mine.py:solve"),
        ("mine.py", "mine:solve"),
        ("my solvers/v1.2-é.py", "my solvers/v1.2-é.py:solve"),
        ("folder/mine.py", "folder.mine:solve"),
        ("package/__init__.py", "package:solve"),
        ("random.py", "random.py:solve"),
        ("numpy.py", "numpy.py:solve"),
    ],
)
def test_every_form_of_name(write, file, name):
    write(file, saying("'found'"))
    libraries = [random, pytest.importorskip("numpy")]
    assert said(name) == "found"
    assert [sys.modules["random"], sys.modules["numpy"]] == libraries


def test_the_workflows_folder_comes_before_the_working_one(write):
    write("mine.py", saying("'working'"))
    study = write("study/mine.py", saying("'study'")).parent
    for name in ("mine.py:solve", "mine:solve"):
        assert said(locate_solver(name, study)) == "study"
        assert said(locate_solver(name, study / "empty")) == "working"


def test_an_entry_point_takes_its_package_along_but_not_the_libraries(write, monkeypatch):
    site = write("site-packages/a_library.py", "WORD = 'lib'").parent
    write("site-packages/theirs/__init__.py", "")
    write("site-packages/theirs/words.py", "WORD = 'own'")
    imports = "from . import words; import a_library"
    write("site-packages/theirs/main.py", saying("words.WORD + a_library.WORD", imports))
    write("site-packages/theirs-1.dist-info/METADATA", "Name: theirs\nVersion: 1\n")
    points = "[seaside_pipeline.solvers]\nclever = theirs.main:solve\n"
    write("site-packages/theirs-1.dist-info/entry_points.txt", points)
    monkeypatch.syspath_prepend(site)
    assert said("clever") == "ownlib"
    files = {f"theirs/{name}.py" for name in ("__init__", "main", "words")}
    assert locate_solver("clever").sources.keys() == files
    with pytest.raises(InputError, match='Did you mean "clever"'):
        locate_solver("cleaver")


def test_a_pickled_name_holds_the_source_as_it_was(write):
    write("study/mine.py", saying("helper.WORD", "from parts import helper"))
    folder = write("study/parts/helper.py", "WORD = 'then'").parents[1]
    pickled = pickle.dumps(locate_solver("study/mine.py:solve"))
    write("study/parts/helper.py", "WORD = 'now!'")
    assert said(pickle.loads(pickled)) == "then"
    assert said("study/mine.py:solve") == "now!"
    shutil.rmtree(folder)
    assert said(pickle.loads(pickled)) == "then"


def test_two_solvers_keep_their_own_helpers_of_one_name(write):
    for folder in "ab":
        write(f"{folder}/mine.py", saying("word()", "def word():\n import helper; return helper.W"))
        write(f"{folder}/helper.py", f"W = '{folder}'")
    assert [said(f"{folder}/mine.py:solve") for folder in "abab"] == list("abab")


def test_data_beside_the_file_is_found(write):
    write("study/word.txt", "data")
    write("study/mine.py", saying("open(__file__.replace('mine.py', 'word.txt')).read()"))
    assert said("study/mine.py:solve") == "data"


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("mine.py", "", "names no function. Write FILE.py:FUNCTION"),
        ("mine.py:", "", "names no function"),
        ("yours.py:solve", "", "there is no file"),
        ("yours:solve", "", 'no Python source of a module "yours"'),
        ("a/b:solve", "", "no module or .py file"),
        ("__main__:solve", "", "Save the function in a file"),
        ("random:solve", "", "taken by Python"),
        ("mine.py:solev", "def solve(instance): pass", 'Did you mean "solve"?'),
        ("mine.py:solve", "solve = 3", "must be a function"),
        ("mine.py:solve", "def solve(): pass", "takes the instance first"),
        ("mine.py:solve", "\ndef solve(:", "mine.py, line 2: "),
        ("mine.py:solve", "a\0", "Save it as UTF-8"),
        ("mine.py:solve", "\nimport not_there", "mine.py, line 2: ModuleNotFoundError"),
        ("mine.py:solve", "raise SystemExit", "cannot be imported"),
        (
            "mine.py:solve",
            "from pipeline.experiments.clusters import *\nwith open_cluster(ClusterChoice()): pass",
            'if __name__ == "__main__"',
        ),
    ],
)
def test_a_solver_that_cannot_be_loaded_is_bad_input(write, name, text, words):
    write("mine.py", text)
    with pytest.raises(InputError) as caught:
        find_solver(name, "qcsp")
    assert f'solver "{name}"' in str(caught.value) and words in str(caught.value)


def test_the_manuals_example_runs_from_another_folder(write, tmp_path):
    manual = (ROOT / "docs/researchers/own-solvers.md").read_text(encoding="utf-8")
    write("study/one_crane.py", re.search(r"(?s)```python one_crane.py\n(.*?)```", manual)[1])
    write("study/try.yaml", re.search(r"(?s)```yaml\n(.*?)```", manual)[1].replace("- greedy", ""))
    pipeline("instances", "generate", "qcsp", "--seed=1", "--tasks=10", "--out=study/vessel.json")
    pipeline("sweep", "study/try.yaml", "--workers=1")
    sql = "SELECT avg(objective) AS mean FROM runs WHERE status = 'feasible' GROUP BY all_params"
    rows = json.loads(pipeline("query", f"{sql} ORDER BY all_params", "--format=json").stdout)
    many_tries, one_try = (row["mean"] for row in rows)
    assert many_tries < one_try
