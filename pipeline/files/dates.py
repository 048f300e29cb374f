"""Lets JSON and YAML give a date, spelt as in a table, wherever they take a step."""

import math
import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from datetime import datetime, time
from typing import Any, NamedTuple

from pipeline.model.clock import Clock
from pipeline.model.errors import InputError
from pipeline.model.problem import Rounding
from pipeline.toolkit.documents.read_options import ReadOptions

_NUMBER = re.compile(r"\s*[-+]?[\d.]*(e[-+]?\d+)?\s*", re.IGNORECASE)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?")
_ROUNDED: dict[Rounding, Any] = {"up": math.ceil, "down": math.floor, "none": float}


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
