"""Bracketed lists of numbers in a text, with the typing slips that leave no doubt mended."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from pipeline.model.errors import InputError, notify
from pipeline.model.limits import MAX_PAIRS, MAX_TASKS

NUMBER = r"[+-]?[0-9]{1,20}(?:\.[0-9]{1,20})?(?:[eE][+-]?[0-9]{1,2})?"
# Whatever stands between two lists without changing their meaning, comments included.
FILLER = r"(?:[\s,;\ufeff\x1a]++|\.(?![0-9])|//[^\r\n]*+)*+"

_NUMBER = re.compile(NUMBER)
_FILLER = re.compile(FILLER)
_FLAT_LIST = re.compile(r"\[([^\[\]>]*+)([\]>])")
_COMMENT = re.compile(r"//[^\r\n]*")
_LINE_END = re.compile(r"\r\n?|\n")
_LONGEST_LIST = 50 * MAX_TASKS  # In characters.


class WrittenList(NamedTuple):
    """Holds what stands between one pair of brackets, and where in the text."""

    body: str
    offset: int


class ListReader:
    """Reads a text's numbers and lists from front to back."""

    def __init__(self, text: str, place: str) -> None:
        self.raw, self.place, self.offset = text, place, 0
        self._slips: dict[str, int] = {}

    @cached_property
    def text(self) -> str:
        """Blank out the comments, so that offsets hold. It is costly, so recognition avoids it."""
        if self.raw.count("[") > MAX_PAIRS + 100 or self.raw.count("//") > MAX_PAIRS:
            raise InputError(f"{self.place}: holds more than the limit of {MAX_PAIRS:,} lists.")
        return _COMMENT.sub(lambda comment: " " * len(comment[0]), self.raw)

    def where(self, offset: int) -> str:
        before = self.raw[:offset]
        line = 1 + before.count("\n") + before.count("\r") - before.count("\r\n")
        return f"{self.place}, line {line}"

    def fault(self, offset: int, message: str) -> InputError:
        return InputError(f"{self.where(offset)}: {message}")

    def peek(self) -> str:
        """Return the next character that matters, or "" at the end."""
        if filler := _FILLER.match(self.text, self.offset):
            self.offset = filler.end()
        return self.text[self.offset : self.offset + 1]

    def take(self, symbol: str, what: str) -> None:
        if self.peek() != symbol:
            raise self._missing(what)
        self.offset += 1

    def scalar(self, what: str) -> float:
        self.peek()
        if not (number := _NUMBER.match(self.text, self.offset)):
            raise self._missing(what)
        self.offset = number.end()
        return _value(number[0])

    def flat_list(self, what: str) -> WrittenList:
        if self.peek() != "[":
            raise self._missing(what)
        if not (found := _FLAT_LIST.match(self.text, self.offset)):
            raise self.fault(self.offset, f'{what}: the list is not closed. Add its "]".')
        if len(found[1]) > _LONGEST_LIST:
            raise self.fault(self.offset, f"{what}: is beyond the limit of {MAX_TASKS:,} tasks.")
        if found[2] == ">":
            self._slips.setdefault('">" as "]"', found.end())
        self.offset = found.end()
        return WrittenList(found[1], found.start(1))

    def numbers(self, written: WrittenList, what: str, count: int | None = None) -> list[float]:
        """Parse a list. A point is a slip for a comma only if that alone gives ``count`` numbers.

        With no count the numbers must be whole, and that settles it instead.
        """
        values = list(self._parsed(written, what, r","))
        fits = all(v == int(v) for v in values) if count is None else len(values) == count
        if not fits and "." in written.body:
            mended = list(self._parsed(written, what, r"[,.]"))
            if count in (None, len(mended)):
                self._slips.setdefault('"." as ","', written.offset + written.body.index("."))
                return mended
        return values

    def times_and_bays(self, times: str, bays: str) -> tuple[list[float], list[float]]:
        """Read the next two lists, which should be equally long. The arguments name them."""
        written = self.flat_list(times)
        bay_numbers = self.numbers(self.flat_list(bays), bays)
        return self.numbers(written, times, len(bay_numbers)), bay_numbers

    def pairs(self) -> Iterator[tuple[int, int]]:
        """Yield all the lists up to the first thing that is not one."""
        while self.peek() == "[":
            written = self.flat_list("pair")
            pair = self.numbers(written, "pair", 2)
            if len(pair) != 2 or any(task != int(task) for task in pair):
                shown = "".join(written.body.split())[:30]
                raise self.fault(written.offset, f"[{shown}] is not a pair of task numbers.")
            yield int(pair[0]), int(pair[1])

    def finish(self) -> None:
        """Require that nothing is left, and report the slips that were mended."""
        if self.peek():
            raise self._missing("end of the file")
        for slip, offset in self._slips.items():
            notify(f"{self.where(offset)}: read {slip}.")

    def _parsed(self, written: WrittenList, what: str, comma: str) -> Iterator[float]:
        body = written.body.rstrip().removesuffix(",")
        if not body.strip():
            return
        # A point with no digit after it is no decimal point.
        items = re.split(rf"{comma}|\.(?![0-9])", body)
        if len(items) == 1 and not _LINE_END.search(body.strip()):
            items = body.split()
        offset = written.offset
        for item in items:
            if not _NUMBER.fullmatch(item.strip()):
                at = offset + len(item) - len(item.lstrip())
                raise self.fault(at, f"{what}: {_not_a_number(item.strip())}")
            yield _value(item)
            offset += len(item) + 1

    def _missing(self, what: str) -> InputError:
        rest = self.text[self.offset : self.offset + 20].split()
        if not rest:
            end = len(self.text.rstrip())
            return self.fault(end, f"the file ends before the {what}. Is it cut short?")
        return self.fault(self.offset, f"expected the {what}, but found {rest[0]!r}.")


def _value(number: str) -> float:
    value = float(number)
    return int(value) if value.is_integer() else value


def _not_a_number(item: str) -> str:
    words = item.split(maxsplit=2)[:2]
    if not words:
        return "a number is missing between two commas."
    if len(words) == 2 and all(_NUMBER.fullmatch(word) for word in words):
        return (
            f"{words[0]} and {words[1]} have no comma between them. "
            f"Add one, or join them if {words[0]}{words[1]} is meant."
        )
    return f"{item[:20]!r} is not a number."
