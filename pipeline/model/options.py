"""How a message names an option, which each front end words in its own way.

Code below the front ends writes ``option("start_from")``. The command line shows that as a flag,
and the Python API as an argument. Call these where the message is made, not in a constant.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

# The functions that read the files which these commands take.
_READING_FUNCTIONS = {"solve": "load", "plan": "plan_terminal"}


class OptionWording:
    """Words options as Python's arguments. Another front end overrides both methods."""

    def option(self, field: str, value: object) -> str:
        return f"`{field}`" if value is None else f"`{field}={_python(value)}`"

    def command(self, name: str, arguments: Sequence[str], options: Mapping[str, object]) -> str:
        keywords = (f"{field}={_python(value)}" for field, value in options.items())
        function = _READING_FUNCTIONS.get(name, name) if arguments else name
        return f"api.{function}({', '.join([*map(_python, arguments), *keywords])})"


_wording: ContextVar[OptionWording] = ContextVar("wording", default=OptionWording())  # noqa: B039


def option(field: str, value: object = None) -> str:
    """Name an option in a message, perhaps with a value. ``field`` is its Python argument."""
    return _wording.get().option(field, value)


def command(name: str, *arguments: str, **options: object) -> str:
    """Write out a command for the user to copy. A list repeats its option; a tuple is one value."""
    return _wording.get().command(name, arguments, options)


def current_wording() -> OptionWording:
    """Return this thread's wording, to pickle for a process that makes messages on its behalf."""
    return _wording.get()


@contextmanager
def options_worded_by(wording: OptionWording) -> Iterator[None]:
    """Use a front end's wording for the messages that this thread makes."""
    token = _wording.set(wording)
    try:
        yield
    finally:
        _wording.reset(token)


def _python(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_python, value))}]"
    is_literal = isinstance(value, int | float)
    return repr(value) if is_literal else json.dumps(str(value), ensure_ascii=False)
