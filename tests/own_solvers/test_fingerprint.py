import subprocess
import sys

import pytest

from pipeline.problems import PROBLEMS
from pipeline.solvers import fingerprint
from pipeline.solvers.fingerprint import package_hash_on_disk, solver_code_hash
from pipeline.solvers.imports import imported_by
from tests.clusters.support import copy_of_package
from tests.support.commands import ROOT, environment

SOLVERS = [("vns", "qcsp"), ("vns", "tbap"), ("mine.py:solve", "qcsp")]


@pytest.fixture
def clone(tmp_path, monkeypatch, write):
    """A copy of the package, which the hashes then read."""
    write("mine.py", "def solve(instance): pass")
    monkeypatch.setattr(fingerprint, "_ROOT", copy_of_package(tmp_path / "clone"))
    yield tmp_path / "clone"
    forget()


def forget():
    fingerprint._built_in_hash.cache_clear()
    fingerprint._own_hash.cache_clear()


def hashes(solvers=SOLVERS):
    forget()
    return [solver_code_hash(*solver) for solver in solvers] + [package_hash_on_disk()]


def changed_by_editing(file, solvers=SOLVERS):
    before = hashes(solvers)
    assert file.is_file()
    file.write_bytes(file.read_bytes() + b"\nEDITED = True\n")
    return [old != new for old, new in zip(before, hashes(solvers), strict=True)]


@pytest.mark.parametrize(
    ("file", "changed"),
    [
        ("kernels/qcsp/schedule.py", [True, False, False, True]),
        ("kernels/rng.py", [True, True, False, True]),
        ("pipeline/problems/tbap/checker.py", [False, True, False, True]),
        ("pipeline/fuzzy/ranking.py", [True, True, True, True]),
        ("pipeline/problems/qcsp/generator.py", [False, False, False, True]),
        ("pipeline/sweep/solving.py", [False, False, False, True]),
        ("pipeline/analysis/palette.py", [False, False, False, False]),
    ],
)
def test_an_edit_changes_the_hashes_of_what_it_can_affect(clone, file, changed):
    assert changed_by_editing(clone / file) == changed


def test_place_and_line_endings_do_not_matter(clone, monkeypatch):
    for file in clone.rglob("*.py"):
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    there = hashes()
    monkeypatch.setattr(fingerprint, "_ROOT", ROOT)
    assert hashes() == there


@pytest.mark.parametrize("problem", PROBLEMS)
def test_all_that_importing_a_solver_loads_is_hashed_or_known_to_be_harmless(problem):
    module = f"pipeline.solvers.{problem}.vns"
    code = f"import sys, {module}, pipeline.solvers.run; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], env=environment(), text=True)
    ours = {name for name in loaded.split() if name.startswith(("pipeline.", "kernels."))}
    hashed = {
        path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
        for path in fingerprint._our_sources([module], problem)
    }
    others = tuple(f"pipeline.problems.{name}" for name in PROBLEMS if name != problem)
    harmless = (*others, "pipeline.solvers.own", *fingerprint._BYSTANDERS)
    assert {
        name for name in ours - hashed - {*fingerprint._INDEXES} if not name.startswith(harmless)
    } == set()


def test_an_own_solvers_hash_follows_its_imports(clone, write):
    mine = write(
        "mine.py",
        "from pipeline.api import Outcome\n"
        "def solve(instance):\n    import helper\ndef other(instance): pass",
    )
    write("polish.py", "from pipeline import api\ndef solve(instance): pass")
    own = [("mine.py:solve", "qcsp"), ("polish.py:solve", "qcsp")]
    assert changed_by_editing(write("helper.py", ""), own)[:2] == [True, False]
    assert changed_by_editing(write("unused.py", ""), own)[:2] == [False, False]
    assert changed_by_editing(mine, own)[:2] == [True, False]
    assert changed_by_editing(clone / "kernels/qcsp/schedule.py", own)[:2] == [False, True]
    assert changed_by_editing(clone / "pipeline/formats/plans.py", own)[:2] == [False, False]
    assert solver_code_hash("mine.py:other", "qcsp") != solver_code_hash("mine.py:solve", "qcsp")

    write("far/helper.py", "\r\nEDITED = True\r\n")
    write("far/mine.py", mine.read_text().replace("\n", "\r\n"))
    assert solver_code_hash("far/mine.py:solve", "qcsp") == solver_code_hash(*own[0])


def test_imports_are_found_wherever_they_stand():
    source = b"""
import a.b as c
from . import d
from ..e import f
class G:
    def h(self):
        try: pass
        except OSError: from i import *
        match 1:
            case _: import j
"""
    assert list(imported_by("p/q/r.py", source)) == ["a.b", "p.q.d", "p.e.f", "i.*", "j"]
