"""Gathers all that is wrong with one file, to tell it at once with a command that would work."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from pipeline.model.errors import InputError
from pipeline.model.options import command
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.spreadsheets.rows import SheetRow
from pipeline.toolkit.spreadsheets.sheets import AmbiguousCell

_Item = TypeVar("_Item")

_MOST_SHOWN = 25
_ENOUGH = 200  # With so many faults, the rest of a long list is not worth reading.


class _AllFaults(InputError):
    pass


class Faults:
    """The faults of one file so far, and the options that would cure them."""

    def __init__(self, place: str, options: ReadOptions) -> None:
        self._place, self._options = place, options
        self._messages: dict[str, None] = {}
        self._cures: dict[str, object] = {}
        self._has_examples = self._needs_edits = self._has_fewer_options = False
        self.command = "solve"

    def __bool__(self) -> bool:
        return bool(self._messages)

    def add(self, message: str, *, example: bool = False, **cures: object) -> None:
        """Record a fault, with the reading options that cure it.

        A repeatable option takes a list. An example stands for a figure that only the user knows.
        """
        self._messages.update(dict.fromkeys(message.splitlines()))
        self._cures = _joined(self._cures, cures)
        self._has_examples |= example
        self._needs_edits |= not cures

    def add_needless(self, message: str, *fields: str) -> None:
        """Record a fault that is cured by leaving some options out."""
        self._messages[message] = None
        self._options = self._options.model_copy(update=dict.fromkeys(fields))
        self._has_fewer_options = True

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record an InputError instead of raising it."""
        try:
            yield
        except AmbiguousCell as error:
            if error.cure.keys().isdisjoint(self._cures):
                self.add(str(error), example=True, **error.cure)
        except InputError as error:
            self.add(str(error))

    @contextmanager
    def ending(self) -> Iterator[None]:
        """Wrap a whole reader, and raise its faults at the end, with any that stopped it."""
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
        """Return what can be read of these rows, and record the faults of the others."""
        items = []
        for row in rows:
            if len(self._messages) < _ENOUGH:
                with self.collecting():
                    items.append(read(row))
        return items

    def merged(self, row: SheetRow, *readers: Callable[[SheetRow], Any]) -> dict[str, Any]:
        """Merge the keys that each reader finds in a row, so that no fault hides the next."""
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
        if self._cures or self._has_fewer_options:
            when = "Once the rest is corrected, this" if self._needs_edits else "This"
            own = ". Put your own values in place of the examples" * self._has_examples
            lost = ", but keeps nothing that it ignores" * ("ignore" in self._cures)
            options = _joined(self._options.as_keywords(), self._cures)
            lines += [
                f"{when} command reads it{lost}{own}:",
                command(self.command, self._place, **options),
            ]
        raise _AllFaults("\n".join(lines))


def _joined(options: dict[str, object], more: dict[str, object]) -> dict[str, object]:
    """Return both sets of options. Lists add up, and any other later value replaces the earlier."""
    joined = dict(options)
    for field, value in more.items():
        earlier = joined.get(field)
        if isinstance(earlier, list) and isinstance(value, list):
            joined[field] = earlier + value
        elif value != []:
            joined[field] = value
    return joined
