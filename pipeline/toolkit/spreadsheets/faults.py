"""Gathers all that is wrong with one file, to tell it at once with a command that would work."""

import shlex
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from pipeline.model.errors import InputError
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.spreadsheets.rows import AmbiguousCell, SheetRow

_Item = TypeVar("_Item")

_MOST_SHOWN = 25
_ENOUGH = 200  # With so many faults, the rest of a long list is not worth reading.


class _AllFaults(InputError):
    pass


class Faults:
    def __init__(self, place: str, options: ReadOptions) -> None:
        self._place, self._options = place, options
        self._messages: dict[str, None] = {}
        self._arguments: list[str] = []
        self._settled_by: set[str] = set()
        self._has_examples = self._needs_edits = self._has_fewer_options = False
        self.command = "solve"

    def __bool__(self) -> bool:
        return bool(self._messages)

    def add(self, message: str, *arguments: str, example: bool = False) -> None:
        """The arguments cure the fault. An example stands for a figure that only the user knows."""
        self._messages.update(dict.fromkeys(message.splitlines()))
        self._arguments += arguments
        self._has_examples |= example
        self._needs_edits |= not arguments

    def add_needless(self, message: str, *fields: str) -> None:
        """A fault that is cured by leaving some options out."""
        self._messages[message] = None
        self._options = self._options.model_copy(update=dict.fromkeys(fields))
        self._has_fewer_options = True

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except AmbiguousCell as error:
            cure = ("--decimal", "point") if "--decimal" in str(error) else ("--date-order", "dmy")
            if cure[0] not in self._settled_by:
                self._settled_by.add(cure[0])
                self.add(str(error), *cure, example=True)
        except InputError as error:
            self.add(str(error))

    @contextmanager
    def ending(self) -> Iterator[None]:
        """Around a whole reader: a fault that stops it is told with those found before."""
        try:
            yield
        except _AllFaults:
            raise
        except InputError as error:
            if not self:
                raise
            self.add(str(error))
        self.raise_any()

    def each(self, rows: Iterable[SheetRow], read: Callable[[SheetRow], _Item]) -> list[_Item]:
        """What can be read of these rows."""
        items = []
        for row in rows:
            if len(self._messages) < _ENOUGH:
                with self.collecting():
                    items.append(read(row))
        return items

    def merged(self, row: SheetRow, *readers: Callable[[SheetRow], Any]) -> dict[str, Any]:
        """The keys that each reader finds in a row, so that one fault does not hide the next."""
        data: dict[str, Any] = {}
        for read in readers:
            with self.collecting():
                data |= read(row)
        return data

    def raise_any(self) -> None:
        if not self:
            return
        lines = list(self._messages)
        if len(lines) > _MOST_SHOWN:
            many = "at least " * (len(lines) >= _ENOUGH)
            lines[_MOST_SHOWN:] = [f"{self._place}: and {many}{len(lines) - _MOST_SHOWN} more."]
        if self._arguments or self._has_fewer_options:
            words = ["pipeline", self.command, self._place, *self._options.as_arguments()]
            when = "Once the rest is corrected, this" if self._needs_edits else "This"
            own = ". Put your own values in place of the examples" * self._has_examples
            lost = ", but keeps nothing that it ignores" * ("--ignore" in self._arguments)
            lines += [
                f"{when} command reads it{lost}{own}:",
                shlex.join([*words, *self._arguments]),
            ]
        raise _AllFaults("\n".join(lines))
