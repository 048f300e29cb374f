"""Reads an instance from any format that we know, and writes it in ours."""

import re
from pathlib import Path
from typing import Any

from pipeline.formats.documents import parse_document, write_document
from pipeline.formats.options import LIST_OPTIONS, ReadOptions, flag
from pipeline.formats.validation import validated
from pipeline.io.sources import DOCUMENT_SUFFIXES, TABLE_SUFFIXES, is_document, open_source
from pipeline.model.errors import InputError, NotAnInstance, notify
from pipeline.model.instance import Instance
from pipeline.model.limits import MAX_NAME_LENGTH
from pipeline.model.wording import unknown
from pipeline.problems import PROBLEMS
from pipeline.problems.qcsp.formats.literature import read_literature
from pipeline.terminal.instance import Terminal

__all__ = ["ReadOptions", "instance_from_data", "read_any", "read_instance", "write_instance"]

# Such files may quote an instance or be of any size, so their content is no guide.
_NEVER_AN_INSTANCE = re.compile(
    r"(readme|licen[cs]e|copying)(\.txt)?|~\$.*"
    r"|.*\.(md|rst|html|pdf|tex|bib|py|sh|ipynb|log|lp|mps|png|svg|parquet|zip|gz|tar)",
    re.IGNORECASE,
)


def read_instance(path: Path, options: ReadOptions | None = None) -> Instance:
    found = read_any(path, options)
    if isinstance(found, Terminal):
        raise NotAnInstance(f"{path}: is a whole terminal. Plan it with: pipeline plan {path}")
    return found


def read_any(path: Path, options: ReadOptions | None = None) -> Instance | Terminal:
    """The instance or the terminal in a file, whose format is recognised by its content."""
    options, place, name = options or ReadOptions(), str(path), _name_of(path)
    if _NEVER_AN_INSTANCE.fullmatch(path.name) and path.exists():
        raise NotAnInstance(f"{path}: is not an instance, by its name.")
    source = open_source(path, options)
    if not isinstance(source, str):
        from pipeline.io.books import read_book

        return read_book(source, name)
    found = _from_data(_data(source, path, options), place, name)
    if unused := [flag(field) for field in LIST_OPTIONS if getattr(options, field) is not None]:
        # The same words for every file, so that a sweep says them once.
        notify(f"only spreadsheets take {', '.join(unused)}. Other files keep their own values.")
    return found


def _name_of(path: Path) -> str:
    stem = re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "_", path.stem)[:MAX_NAME_LENGTH]
    return stem if stem.strip() else "instance"


def _data(text: str, path: Path, options: ReadOptions) -> Any:
    place = str(path)
    if not is_document(text):
        if data := read_literature(text, place, options.pairs_from):
            return data
        if path.suffix.lower() not in DOCUMENT_SUFFIXES:
            raise NotAnInstance(
                f"{place}: is in no format that we read. A table needs a header such as "
                "task,bay,duration or vessel,arrival,latest_start,moves,min_cranes,max_cranes. "
                "For examples, run: pipeline instances template"
            )
    data = parse_document(text, place)
    if isinstance(data, dict) and "problem" not in data:
        return read_literature(data, place, options.pairs_from) or data
    return data


def _from_data(data: Any, place: str, name: str) -> Instance | Terminal:
    if isinstance(data, dict) and data.get("problem") == "terminal":
        if "berths" not in data and "objective" in data:
            raise NotAnInstance(f"{place}: is a plan, not an instance.")
        return validated(Terminal, _named(data, name), place)
    return instance_from_data(data, place, name)


def instance_from_data(data: Any, place: str, name: str) -> Instance:
    """Validate the data of our own format. ``name`` holds unless the data has one."""
    if not isinstance(data, dict):
        raise NotAnInstance(f'{place}: is not an instance, which has keys such as "problem".')
    rows = next((data[p.rows_key] for p in PROBLEMS.values() if p.rows_key in data), None)
    first = rows[0] if isinstance(rows, list) and rows else None
    has_resources = "cranes" in data or "berths" in data
    if not has_resources and (
        "objective" in data or (isinstance(first, dict) and "start" in first)
    ):
        raise NotAnInstance(f"{place}: is a plan, not an instance.")
    if "problem" not in data:
        meant = isinstance(rows, list) or "problem" in map(str.lower, data)
        cure = " or ".join(f'"problem": "{problem}"' for problem in PROBLEMS)
        raise (InputError if meant else NotAnInstance)(
            f"{place}: problem: is missing. An instance says {cure}."
        )
    problem = str(data["problem"])[:60]
    if problem not in PROBLEMS:
        raise InputError(f"{place}: problem: {unknown('problem', problem, PROBLEMS)}")
    return validated(PROBLEMS[problem].instance_type, _named(data, name), place)


def _named(data: dict[str, Any], name: str) -> dict[str, Any]:
    """A key left empty counts as left out. Under $schema, editors look for the JSON Schema."""
    given = {key: value for key, value in data.items() if value is not None and key != "$schema"}
    return {"name": name} | given


def write_instance(instance: Instance | Terminal, path: Path) -> None:
    """Write YAML if the name asks for it, and else JSON. A terminal may also be a workbook."""
    suffix = path.suffix.lower()
    if isinstance(instance, Terminal) and suffix == ".xlsx":
        from pipeline.formats.spreadsheets.book import write_tables
        from pipeline.terminal.formats.sheets import terminal_sheets

        write_tables(path, terminal_sheets(instance))
    elif suffix in (*TABLE_SUFFIXES, ".xls", ".ods"):
        others = ".json, .yaml or .xlsx" if isinstance(instance, Terminal) else ".json or .yaml"
        raise InputError(f"{path}: such a file cannot hold it all. Use {others}.")
    else:
        write_document(instance.to_data(), path)
