"""Reads and writes plans: as JSON or YAML for scripts, as CSV or XLSX for people."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeline.files.kinds import kinds
from pipeline.files.plan_sheets import plan_format, plan_sheets
from pipeline.files.sources import DOCUMENT_SUFFIXES, is_document, open_source
from pipeline.model.clock import CLOCK_KEYS
from pipeline.model.errors import InputError
from pipeline.model.instance import Document, Instance
from pipeline.model.plan import Plan
from pipeline.model.wording import listed
from pipeline.problems import PROBLEMS
from pipeline.toolkit.documents.json_or_yaml import parse_document, write_document
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.documents.validation import shown, validated
from pipeline.toolkit.parts.plan_format import TableRows

PAGE_SUFFIXES = (".html", ".htm")
_TABLE_SUFFIXES = (".csv", ".xlsx")
_OWN_KEYS = {key for p in PROBLEMS.values() for key in p.plan_type.model_fields} | set(CLOCK_KEYS)


def read_plan(path: Path, instance: Instance, options: ReadOptions | None = None) -> Plan:
    """The plan in a file. Give the instance ranked, because finishes follow from its times."""
    if path.suffix.lower() in PAGE_SUFFIXES:
        raise InputError(f"{path}: a page only shows a plan. Write it as .xlsx or .json too.")
    source = open_source(path, options or ReadOptions())
    if not isinstance(source, str):
        from pipeline.files.plan_books import plan_in_book

        return plan_in_book(source, instance)
    data, problem = _document(source, path), PROBLEMS[instance.problem]
    if data.get("problem", problem.name) != problem.name:
        stated = str(data["problem"])[:60]
        if stated not in kinds():
            cause = f'is {shown(data["problem"])}, but must be "{problem.name}"'
            raise InputError(f"{path}: problem: {cause}.")
        raise InputError(f"{path}: is a {stated} plan, but the instance is of {problem.name}.")
    has_resources = any(isinstance(data.get(p.resources_key), list) for p in PROBLEMS.values())
    if has_resources and "objective" not in data:
        raise InputError(f"{path}: is an instance, not a plan.")
    plan = validated(problem.plan_type, data, str(path))
    return plan_format(instance).as_read(plan, data, instance, str(path))


def read_plan_extra(path: Path, options: ReadOptions | None = None) -> dict[str, Any]:
    """What else a plan's file says, such as the scenario that the plan was made for."""
    if path.suffix.lower() in PAGE_SUFFIXES:
        return {}
    source = open_source(path, options or ReadOptions())
    if isinstance(source, str):
        data = _document(source, path)
    else:
        from pipeline.files.plan_books import extra_in_book

        data = extra_in_book(source)
    return {key: value for key, value in data.items() if key not in _OWN_KEYS}


def _document(text: str, path: Path) -> dict[str, Any]:
    readable = is_document(text) or path.suffix.lower() in DOCUMENT_SUFFIXES
    data = parse_document(text, str(path)) if readable else None
    if not isinstance(data, dict):
        from pipeline.files.plan_books import plan_layouts

        columns = ", or ".join(listed(layout.example.split(",")) for layout in plan_layouts())
        raise InputError(f"{path}: is not a plan. As a table, it needs the columns {columns}.")
    return data


def require_plan_suffix(path: Path) -> None:
    """Refuse a name that promises another format, best before the search is run."""
    if path.suffix.lower() not in ("", ".txt", *DOCUMENT_SUFFIXES, *_TABLE_SUFFIXES):
        raise InputError(f"{path}: a plan is written as .json, .yaml, .csv, .xlsx or .html.")


def write_plan(
    plan: Plan,
    instance: Document,
    path: Path,
    extra: Mapping[str, Any] | None = None,
    rows: TableRows | None = None,
) -> None:
    """Write the format that the name asks for. ``read_plan_extra`` gives ``extra`` back.

    A table shows ``rows``, if they are given, in place of the plan's usual ones.
    """
    require_plan_suffix(path)
    extra = {key: value for key, value in (extra or {}).items() if key not in _OWN_KEYS}
    if path.suffix.lower() in _TABLE_SUFFIXES:
        from pipeline.toolkit.spreadsheets.book import write_tables

        sheets = plan_sheets(plan, instance, extra, path.suffix.lower() == ".csv", rows)
        write_tables(path, sheets, plan_format(instance).locked_sheets)
    else:
        data = plan_format(instance).to_data(plan, instance)
        lists = {key: data.pop(key) for key in list(data) if isinstance(data[key], list)}
        write_document({**data, **extra, **lists}, path)
