"""Words the options that messages name as the command line's flags."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from pipeline.model.options import OptionWording

# Python takes a list under a plural name where the command line repeats a flag.
_REPEATED = ("pins", "params", "scenarios", "rankings", "solvers")


class FlagWording(OptionWording):
    def option(self, field: str, value: object) -> str:
        words = [flag(field)] if value is None else _words(field, value)
        return " ".join(f'"{word}"' if " " in word else word for word in words)

    def command(self, name: str, arguments: Sequence[str], options: Mapping[str, object]) -> str:
        flags = (word for field, value in options.items() for word in _words(field, value))
        return shlex.join(["pipeline", *name.split(), *arguments, *flags])


def flag(field: str) -> str:
    name = field.removesuffix("s") if field in _REPEATED else field
    return f"--{name.replace('_', '-')}"


def _words(field: str, value: object) -> Iterator[str]:
    """Yield an option's words. A list repeats the flag, and a tuple is one value with commas."""
    for each in value if isinstance(value, list) else [value]:
        yield flag(field)
        if isinstance(each, tuple):
            yield ",".join(map(str, each)) + "," * (len(each) == 1)
        elif isinstance(each, datetime):
            yield each.isoformat(" ", "seconds" if each.second else "minutes")
        elif each is not True:
            yield str(each).removesuffix(".0") if isinstance(each, float) else str(each)
