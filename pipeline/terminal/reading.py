"""Reads a whole terminal and its plan, from JSON, YAML or a workbook."""

from pathlib import Path

from pipeline.formats.documents import parse_document
from pipeline.formats.options import ReadOptions
from pipeline.formats.validation import validated
from pipeline.io.instances import read_any
from pipeline.io.plan_treatment import made_for
from pipeline.io.sources import open_source
from pipeline.model.checking import Verdict
from pipeline.model.errors import InputError
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.problems import PROBLEMS
from pipeline.terminal.checker import check
from pipeline.terminal.instance import Terminal
from pipeline.terminal.plan import TerminalPlan


def read_terminal(path: Path, options: ReadOptions | None = None) -> Terminal:
    found = read_any(path, options)
    if not isinstance(found, Terminal):
        raise InputError(
            f"{path}: is a {found.problem} instance, not a terminal with calls and their work "
            "lists. Plan it with pipeline solve, or see: pipeline instances template terminal"
        )
    return found


def read_terminal_plan(path: Path) -> TerminalPlan:
    """A workbook shows tasks only to the second, which is too coarse to check them."""
    source = open_source(path, ReadOptions())
    if not isinstance(source, str):
        raise InputError(f"{path}: a terminal's plan is read from its JSON file, not from a table.")
    data = parse_document(source, str(path))
    if isinstance(data, dict) and data.get("problem") in tuple(PROBLEMS):
        raise InputError(
            f"{path}: is a {data['problem']} file, but a terminal is checked against the plan.json "
            "that pipeline plan writes."
        )
    return validated(TerminalPlan, data, str(path))


def check_plan_file(
    terminal: Terminal, path: Path, options: ReadOptions, **given: str | None
) -> tuple[Verdict, str]:
    """The verdict, and the names of the scenarios under which it was reached."""
    plan, names = read_terminal_plan(path), made_for(path, options, **given)
    treatments = Treatments.named(names.pop("scenario", "as-given").split(","), **names)
    return check(terminal, treatments, plan), treatments.names()["scenario"]
