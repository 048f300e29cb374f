"""Reads an instance from any format that we know, and writes it in ours."""

import math
import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from datetime import datetime, time
from pathlib import Path, PurePath
from typing import Any, NamedTuple, cast

from pipeline.files.sources import (
    DOCUMENT_SUFFIXES,
    TABLE_SUFFIXES,
    File,
    is_document,
    open_file,
    suffix_of,
    with_further_tables,
)
from pipeline.model.dates import Clock
from pipeline.model.errors import InputError, NotAnInstance, notify
from pipeline.model.instance import Document, Instance
from pipeline.model.limits import MAX_NAME_LENGTH
from pipeline.model.options import option
from pipeline.model.problem import Kind, Rounding
from pipeline.model.wording import unknown
from pipeline.problems import PROBLEMS, kinds
from pipeline.toolkit import parts
from pipeline.toolkit.documents.json_or_yaml import parse_document, write_document
from pipeline.toolkit.documents.read_options import LIST_OPTIONS, ReadOptions
from pipeline.toolkit.documents.validation import validated

# Such files may quote an instance or be of any size, so their content is no guide.
_NEVER_AN_INSTANCE = re.compile(
    r"(readme|licen[cs]e|copying)(\.txt)?|~\$.*"
    r"|.*\.(md|rst|html|pdf|tex|bib|py|sh|ipynb|log|lp|mps|png|svg|parquet|zip|gz|tar)",
    re.IGNORECASE,
)

_NUMBER = re.compile(r"\s*[-+]?[\d.]*(e[-+]?\d+)?\s*", re.IGNORECASE)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?")
_ROUNDED: dict[Rounding, Any] = {"up": math.ceil, "down": math.floor, "none": float}


def read_instance(file: File, options: ReadOptions | None = None) -> Instance:
    """Read the instance in a file, and refuse a whole terminal."""
    found = read_any(file, options)
    if not isinstance(found, Instance):
        raise NotAnInstance(f"{file}: is a whole terminal. Plan it with: pipeline plan {file}")
    return found


def read_any(file: File, options: ReadOptions | None = None) -> Document:
    """Read the instance or the terminal in a file, whose format is recognised by its content."""
    options, place, name = options or ReadOptions(), str(file), _name_of(file)
    is_missing = isinstance(file, Path) and not file.exists()
    if _NEVER_AN_INSTANCE.fullmatch(file.name) and not is_missing:
        raise NotAnInstance(f"{file}: is not an instance, by its name.")
    opened = open_file(file, options)
    if not isinstance(opened, str):
        from pipeline.files.books import read_book
        from pipeline.toolkit.spreadsheets.book import Book

        return read_book(Book(place, with_further_tables(file, opened, options), options), name)
    found = _from_data(_data(opened, file, options), place, name, kinds(), options)
    if unused := [
        option(field)
        for field in LIST_OPTIONS
        if getattr(options, field) not in (None, found.problem)
    ]:
        # The same words for every file, so that a sweep says them once.
        notify(f"only spreadsheets take {', '.join(unused)}. Other files keep their own values.")
    return found


def _name_of(file: File) -> str:
    stem = re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "_", PurePath(file.name).stem)[
        :MAX_NAME_LENGTH
    ]
    return stem if stem.strip() else "instance"


def _data(text: str, file: File, options: ReadOptions) -> Any:
    place = str(file)
    if not is_document(text):
        if data := _from_literature(text, place, options):
            return data
        if suffix_of(file) not in DOCUMENT_SUFFIXES:
            from pipeline.files.layouts import not_read

            raise not_read(text, place)
    data = parse_document(text, place)
    if isinstance(data, dict) and "problem" not in data:
        return _from_literature(data, place, options) or data
    return data


def _from_literature(content: object, place: str, options: ReadOptions) -> dict[str, Any] | None:
    readers = parts.LITERATURE.of_all(PROBLEMS.values()).values()
    return next(filter(None, (reader.read(content, place, options) for reader in readers)), None)


def instance_from_data(data: Any, place: str, name: str) -> Instance:
    """Validate the data of our own format. ``name`` holds unless the data has one."""
    return cast(Instance, _from_data(data, place, name, PROBLEMS, ReadOptions()))


def _from_data(
    data: Any, place: str, name: str, known: Mapping[str, Kind], options: ReadOptions
) -> Document:
    if not isinstance(data, dict):
        raise NotAnInstance(f'{place}: is not an instance, which has keys such as "problem".')
    rows = next((data[kind.rows_key] for kind in known.values() if kind.rows_key in data), None)
    first = rows[0] if isinstance(rows, list) and rows else None
    has_resources = any(kind.resources_key in data for kind in known.values())
    if not has_resources and (
        "objective" in data or (isinstance(first, dict) and "start" in first)
    ):
        raise NotAnInstance(f"{place}: is a plan, not an instance.")
    for kind in known.values():
        if (
            kind.variant_of
            and kind.variant_of == data.get("problem")
            and kind.resources_key in data
        ):
            data = data | {"problem": kind.name}
    _require_fitting_problem(data, place, known)
    if "problem" not in data:
        meant = isinstance(rows, list) or "problem" in map(str.lower, data)
        cure = " or ".join(f'"problem": "{problem}"' for problem in PROBLEMS)
        raise (InputError if meant else NotAnInstance)(
            f"{place}: problem: is missing. An instance says {cure}."
        )
    problem = str(data["problem"])[:60]
    if problem not in known:
        raise InputError(f"{place}: problem: {unknown('problem', problem, PROBLEMS)}")
    data = with_steps_for_dates(_named(data, name), known[problem].times, place, options)
    return validated(known[problem].instance_type, data, place)


def _require_fitting_problem(data: dict[str, Any], place: str, known: Mapping[str, Kind]) -> None:
    """Refuse a file that names the wrong problem, which would find a fault in nearly every key."""
    stated = known.get(str(data.get("problem")))
    if stated is None and "problem" in data:
        return
    fitting = [k for k in PROBLEMS.values() if k.resources_key in data and k.rows_key in data]
    if len(fitting) == 1 and not (stated and _has_field(stated, fitting[0].resources_key)):
        key, name = fitting[0].resources_key, fitting[0].name
        cause = f'is "{stated.name}"' if stated else "is missing"
        raise InputError(
            f'{place}: problem: {cause}. The file has {key}, so it needs "problem": "{name}".'
        )


def _has_field(kind: Kind, key: str) -> bool:
    return key in kind.instance_type.model_fields


def _named(data: dict[str, Any], name: str) -> dict[str, Any]:
    """Add the default name, and drop empty keys and the $schema that editors look for."""
    given = {key: value for key, value in data.items() if value is not None and key != "$schema"}
    return {"name": name} | given


def write_instance(instance: Document, path: Path) -> None:
    """Write YAML or a workbook if the name asks for it, and else JSON."""
    suffix = path.suffix.lower()
    if suffix not in (*TABLE_SUFFIXES, ".xls", ".ods"):
        return write_document(instance.to_data(), path)
    workbook = parts.WORKBOOK.of(kinds()[instance.problem])
    if not workbook or suffix != ".xlsx":
        others = ".json, .yaml or .xlsx" if workbook else ".json or .yaml"
        raise InputError(f"{path}: such a file cannot hold it all. Use {others}.")
    from pipeline.toolkit.spreadsheets.book import write_tables

    return write_tables(path, workbook.sheets_of(instance))


class _Written(NamedTuple):
    holder: dict[str, Any]
    key: str
    path: str
    rounding: Rounding


def with_steps_for_dates(
    data: dict[str, Any], times: Mapping[str, Rounding], place: str, options: ReadOptions
) -> dict[str, Any]:
    """Turn dates into steps. By default, step 0 is the midnight before the first arrival."""
    if not any(_written(data, times)):
        return data
    from pipeline.toolkit.spreadsheets.spelling import Spelling

    data, spelling = deepcopy(data), Spelling(options, place)
    written = list(_written(data, times))
    known = [data["starts_at"]] if isinstance(data.get("starts_at"), str) else []
    spelling.learn_from([*known, *(each.holder[each.key] for each in written)])
    dated = []
    for each in written:
        try:
            if date := spelling.date(text := each.holder[each.key]):
                dated.append((each, date))
        except ValueError as error:
            raise InputError(f'{place}: {each.path}: is "{text}", {error}') from None
    hours = data.get("step_hours", 1)
    if not dated or not isinstance(hours, int | float) or not 0.001 < hours < 1e4:
        return data  # Validation names what is wrong.
    if len({date.utcoffset() for _, date in dated}) > 1:
        raise InputError(f"{place}: its times are in several zones. Write all in local time.")
    first = min([date for each, date in dated if "arrival" in each.path] or [dated[0][1]])
    begins = spelling.date(known[0]) if known else datetime.combine(first.date(), time())
    if begins is None:
        return data
    clock = Clock(begins.replace(tzinfo=None), hours)
    for (holder, key, _, rounding), date in dated:
        step = _ROUNDED[rounding](clock.step_at(date))
        holder[key] = step if key == "low" else max(0, step)
    return data | {"starts_at": clock.starts_at}


def _written(data: dict[str, Any], times: Mapping[str, Rounding]) -> Iterator[_Written]:
    """Yield every text that stands where a time belongs."""
    if isinstance(start := data.get("starts_at"), str) and not _ISO.fullmatch(start):
        yield _Written(data, "starts_at", "starts_at", "none")
    for path, rounding in times.items():
        yield from _along(data, path.split("."), "", rounding)


def _along(value: Any, keys: list[str], path: str, rounding: Rounding) -> Iterator[_Written]:
    if isinstance(value, list):
        for number, entry in enumerate(value):
            if isinstance(entry, dict):
                yield from _along(entry, keys, f"{path}[{number}]", rounding)
    elif isinstance(value, dict) and (inner := value.get(keys[0])) is not None:
        path = f"{path}.{keys[0]}".lstrip(".")
        if keys[1:]:
            yield from _along(inner, keys[1:], path, rounding)
        elif isinstance(inner, dict):  # A fuzzy number is rounded only once it is ranked.
            for end in ("low", "mode", "high"):
                yield from _along(inner, [end], path, "none")
        elif isinstance(inner, str) and not _NUMBER.fullmatch(inner):
            yield _Written(value, keys[0], path, rounding)
