"""The rules of the tree that the import contracts in pyproject.toml cannot see."""

import ast
import re
from graphlib import TopologicalSorter

import click
import grimp

from pipeline.cli import COMMANDS, cli
from pipeline.problems import PROBLEMS, kinds
from tests.support.commands import ROOT

PACKAGE = ROOT / "pipeline"


def nodes(kind, *, outside=(), inside=()):
    for file in PACKAGE.rglob("*.py"):
        package = file.relative_to(PACKAGE).parts[0]
        if package not in outside and (package in inside or not inside):
            for node in ast.walk(ast.parse(file.read_text("utf-8"))):
                if isinstance(node, kind):
                    yield file.relative_to(PACKAGE).as_posix(), node


def texts(**where):
    return [(file, n.value) for file, n in nodes(ast.Constant, **where) if isinstance(n.value, str)]


def flags_of(command):
    own = {flag for param in command.params for flag in param.opts if flag.startswith("--")}
    return own.union(*map(flags_of, getattr(command, "commands", {}).values()))


def test_nothing_below_the_command_line_spells_a_flag():
    context = click.Context(cli)
    flags = set().union(*(flags_of(cli.get_command(context, name)) for name in COMMANDS))
    assert {"--now", "--berths", "--archive"} <= flags
    spelt = [
        (file, flag)
        for file, text in texts(outside=["cli"])
        for flag in flags.intersection(re.findall(r"--[a-z-]+", text))
    ]
    of_other_programs = [
        ("experiments/clusters/queues.py", "--format"),
        ("experiments/clusters/ssh.py", "--name"),
    ]
    assert sorted(spelt) == of_other_programs


def test_no_engine_knows_a_solvers_name():
    names = {name for problem in PROBLEMS.values() for name in problem.solvers}
    engines = ["app", "planning", "terminal", "experiments"]
    assert [(file, text) for file, text in texts(inside=engines) if text in names] == []


def test_replanning_knows_no_field_of_a_problem():
    fields = {field for problem in PROBLEMS.values() for field in problem.row_type.model_fields}
    fields |= {"arrival", "actual", "latest_start", "vessels", "tasks"}
    own = [(file, text) for file, text in texts(inside=["planning"]) if "replanning/" in file]
    assert own and [(file, text) for file, text in own if text in fields] == []


def test_what_is_imported_by_name_lies_among_the_problems():
    assert all(kind.package.startswith("pipeline.problems.") for kind in kinds().values())
    by_name = {
        file
        for file, call in nodes(ast.Call)
        if re.search(r"(import_module|resolve_name|__import__)$", ast.unparse(call.func))
    }
    assert by_name == {
        "cli/__init__.py",  # Its own commands.
        "model/errors.py",  # Optional libraries.
        "planning/own/loading.py",  # Users' solvers.
        "planning/registry.py",  # A problem's solvers,
        "toolkit/parts/__init__.py",  # and its other parts.
    }


def test_no_imports_go_in_a_circle():
    graph = grimp.build_graph("pipeline", "kernels", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)
