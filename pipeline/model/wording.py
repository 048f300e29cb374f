"""Users' text made harmless, and small pieces of English."""

import difflib
import re
from collections.abc import Iterable

# Controls, line breaks, overrides of writing direction, and what XML forbids.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Spell out the characters that would steer a terminal or break a line."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def shortened(text: str, most: int) -> str:
    """Cut from the middle, since names often differ only at their end."""
    if len(text) <= most:
        return text
    tail = (most - 1) // 3
    return f"{text[: most - 1 - tail]}…{text[len(text) - tail :]}"


def listed(items: Iterable[object], most: int = 5, separator: str = "") -> str:
    """Join items as in "a, b and c" or "a, b and 7 more"; with a separator, "a; b; c"."""
    names = [str(item) for item in items]
    if len(names) > most:
        names[most - 1 :] = [f"{'and ' * bool(separator)}{len(names) - most + 1:,} more"]
    if separator:
        return separator.join(names)
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def clauses(parts: Iterable[str], most: int = 11) -> str:
    return listed(parts, most, "; ")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def quoted(names: Iterable[str]) -> str:
    return listed((f'"{name}"' for name in names), 21, ", ")


def unknown(kind: str, name: str, known: Iterable[str], closeness: float = 0.7) -> str:
    """Say that a name is unknown, and offer the nearest one or a short list."""
    names = list(known)
    by_lower = {known_name.lower(): known_name for known_name in names[:5000]}
    nearest = difflib.get_close_matches(name.lower()[:100], by_lower, n=1, cutoff=closeness)
    if nearest:
        return f'unknown {kind} "{name}". Did you mean "{by_lower[nearest[0]]}"?'
    if 0 < len(names) <= 12:
        return f'unknown {kind} "{name}". Choose from {", ".join(names)}.'
    return f'unknown {kind} "{name}".'
