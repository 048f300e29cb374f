from dataclasses import replace

import pytest

from pipeline.planning import fingerprint
from pipeline.planning.fingerprint import code_columns, package_hash_on_disk
from pipeline.planning.own.source import imported_by
from pipeline.problems import PROBLEMS
from tests.experiments.clusters.support import copy_of_package
from tests.support.commands import ROOT

SOLVERS = ["vns", "plain.py:solve", "by_name.py:solve", "private.py:solve"]


@pytest.fixture
def clone(tmp_path, monkeypatch, write):
    """A copy of the package, which the hashes then read."""
    solve = "\ndef solve(instance):\n    import helper\ndef other(instance): pass"
    write("plain.py", f"from pipeline.api import Outcome{solve}")
    write("by_name.py", f"from pipeline import api{solve}")
    write("private.py", f"import kernels{solve}")
    monkeypatch.setattr(fingerprint, "_ROOT", copy_of_package(tmp_path / "clone"))
    yield tmp_path / "clone"
    forget()


def forget():
    fingerprint.package_hash.cache_clear()
    fingerprint._own_hash.cache_clear()


def columns(name="revision"):
    forget()
    return [code_columns(solver, "qcsp")[name] for solver in SOLVERS]


def changed_by(change, name="revision"):
    before = columns(name)
    change()
    return [old != new for old, new in zip(before, columns(name), strict=True)]


def edit_of(file):
    return lambda: file.write_bytes(file.read_bytes() + b"\n# A comment.\n")


def test_an_edit_of_ours_is_recorded_and_renews_only_solvers_that_use_private_modules(clone):
    edit = edit_of(clone / "kernels/qcsp/__init__.py")
    assert changed_by(edit) == [False, False, False, True]
    assert changed_by(edit, "code_hash")[0]
    assert not any(changed_by(edit_of(clone / "pipeline/cli/solve.py"), "code_hash"))


@pytest.mark.parametrize(
    ("change", "changed"),
    [
        ({"solvers": {"vns": 99}}, [True, False, True, False]),
        ({"solvers": {**PROBLEMS["qcsp"].solvers, "another": 1}}, [False] * 4),
        ({"revision": 99}, [False, True, True, True]),
    ],
)
def test_a_revision_renews_the_solvers_that_depend_on_it(clone, monkeypatch, change, changed):
    later = replace(PROBLEMS["qcsp"], **change)
    assert changed_by(lambda: monkeypatch.setitem(PROBLEMS, "qcsp", later)) == changed


def test_an_own_solvers_hash_follows_its_imports(clone, write, tmp_path):
    assert changed_by(edit_of(write("helper.py", ""))) == [False, True, True, True]
    assert not any(changed_by(edit_of(write("unused.py", ""))))
    assert changed_by(edit_of(tmp_path / "plain.py")) == [False, True, False, False]
    assert code_columns("plain.py:other", "qcsp") != code_columns("plain.py:solve", "qcsp")


def test_place_and_line_endings_do_not_matter(clone, write, tmp_path, monkeypatch):
    write("far/plain.py", (tmp_path / "plain.py").read_text().replace("\n", "\r\n"))
    assert code_columns("far/plain.py:solve", "qcsp") == code_columns("plain.py:solve", "qcsp")
    for file in clone.rglob("*.py"):
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    there = package_hash_on_disk()
    monkeypatch.setattr(fingerprint, "_ROOT", ROOT)
    assert package_hash_on_disk() == there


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
