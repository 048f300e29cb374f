"""Reads and writes plans: as JSON or YAML for scripts, as CSV or XLSX for people."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeline.files.plan_rows import plan_format
from pipeline.files.sources import DOCUMENT_SUFFIXES, File, is_document, open_file, suffix_of
from pipeline.model.dates import CLOCK_KEYS
from pipeline.model.errors import InputError
from pipeline.model.instance import Document, Instance
from pipeline.model.plan import Plan
from pipeline.model.wording import listed
from pipeline.problems import PROBLEMS, kinds
from pipeline.toolkit.documents.json_or_yaml import parse_document, write_document
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.documents.validation import shown, validated
from pipeline.toolkit.parts.plan_format import TableRows

PAGE_SUFFIXES = (".html", ".htm")

_TABLE_SUFFIXES = (".csv", ".xlsx")
_OWN_KEYS = {key for p in PROBLEMS.values() for key in p.plan_type.model_fields} | set(CLOCK_KEYS)


class PlanFile:
    """A plan's file, opened once. ``facts`` is what it says beside the plan, such as its scenario.

    The plan itself is read second, because its finishes follow from that scenario's times.
    """

    def __init__(self, file: File, options: ReadOptions | None = None) -> None:
        if suffix_of(file) in PAGE_SUFFIXES:
            raise InputError(f"{file}: a page only shows a plan. Write it as .xlsx or .json too.")
        self.place, self._options = str(file), options or ReadOptions()
        opened = open_file(file, self._options)
        self._content = _parsed(opened, file) if isinstance(opened, str) else opened
        if isinstance(self._content, dict):
            self.facts = facts_in(self._content)
        else:
            from pipeline.files.plan_tables import facts_in_sheets

            self.facts = facts_in(facts_in_sheets(self.place, self._content, self._options))

    def plan_for(self, instance: Document) -> Plan:
        """Read the plan, for a ranked instance or for a terminal."""
        place, data = self.place, self._content
        if isinstance(data, dict):
            _require_plan_for(instance, data, place)
            plan = validated(kinds()[instance.problem].plan_type, data, place)
            return plan_format(instance).as_read(plan, data, instance, place)
        if not isinstance(instance, Instance):  # Its workbook shows tasks only to the second.
            cause = "a terminal's plan is read from its JSON file, not from a table."
            raise InputError(f"{place}: {cause}")
        from pipeline.files.plan_tables import plan_in_sheets

        return plan_in_sheets(place, data, self._options, instance)


def facts_in(data: Mapping[str, Any]) -> dict[str, Any]:
    """Pick the keys of a plan's data that are not the plan."""
    return {key: value for key, value in data.items() if key not in _OWN_KEYS}


def require_plan_suffix(path: Path) -> None:
    """Refuse a name that promises another format, best before the search is run."""
    if path.suffix.lower() not in ("", ".txt", *DOCUMENT_SUFFIXES, *_TABLE_SUFFIXES):
        raise InputError(f"{path}: a plan is written as .json, .yaml, .csv, .xlsx or .html.")


def write_plan(
    plan: Plan,
    instance: Document,
    path: Path,
    facts: Mapping[str, Any] | None = None,
    rows: TableRows | None = None,
) -> None:
    """Write the format that the name asks for. A table shows ``rows``, if they are given."""
    require_plan_suffix(path)
    facts = facts_in(facts or {})
    if path.suffix.lower() in _TABLE_SUFFIXES:
        from pipeline.files.plan_tables import write_plan_tables

        write_plan_tables(plan, instance, path, facts, rows)
    else:
        data = plan_format(instance).to_data(plan, instance)
        lists = {key: data.pop(key) for key in list(data) if isinstance(data[key], list)}
        write_document({**data, **facts, **lists}, path)


def _parsed(text: str, file: File) -> dict[str, Any]:
    readable = is_document(text) or suffix_of(file) in DOCUMENT_SUFFIXES
    data = parse_document(text, str(file)) if readable else None
    if not isinstance(data, dict):
        from pipeline.files.layouts import plan_layouts

        columns = ", or ".join(listed(layout.example.split(",")) for layout in plan_layouts())
        raise InputError(f"{file}: is not a plan. As a table, it needs the columns {columns}.")
    return data


def _require_plan_for(instance: Document, data: dict[str, Any], place: str) -> None:
    """Refuse an instance, or another problem's plan, which would fail in nearly every key."""
    name, stated = instance.problem, data.get("problem", instance.problem)
    if not isinstance(instance, Instance):
        if stated in tuple(PROBLEMS):
            raise InputError(
                f"{place}: is a {stated} file, but a terminal is checked against the plan.json "
                "that pipeline plan writes."
            )
        return
    if stated != name:
        if str(stated) not in kinds():
            raise InputError(f'{place}: problem: is {shown(stated)}, but must be "{name}".')
        raise InputError(f"{place}: is a {stated} plan, but the instance is of {name}.")
    has_resources = any(isinstance(data.get(p.resources_key), list) for p in PROBLEMS.values())
    if has_resources and "objective" not in data:
        raise InputError(f"{place}: is an instance, not a plan.")
