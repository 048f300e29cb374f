"""YAML without its surprises: NO is a name, 007 keeps its zeros, and a repeated key is an error.

PyYAML scans the text. The values are built here from its events, so that limits apply before
the memory is spent and no tag can make an object.
"""

import re
from collections.abc import Iterator
from typing import Any, NoReturn, Self

import yaml

from pipeline.model.errors import InputError
from pipeline.toolkit.documents.limits import (
    MAX_NESTING,
    MAX_YAML_ALIASES,
    MAX_YAML_VALUES,
    TOO_DEEP,
)

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_STANDARD_TAG = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|seq|map)")
_WHOLE = re.compile(r"[-+]?[0-9]{1,100}")
_DECIMAL = re.compile(r"[-+]?([0-9]{1,100}(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS: dict[str, Any] = {
    spelling: value
    for word, value in {"": None, "~": None, "null": None, "true": True, "false": False}.items()
    for spelling in (word, word.title(), word.upper())
}
_NOT_FINITE = re.compile(r"[-+]?\.(inf|nan)", re.IGNORECASE)


class _Spelled:
    """A number that, where a name is wanted, gives the text as it was typed."""

    text: str

    def spelled(self, text: str) -> Self:
        self.text = text
        return self

    def __str__(self) -> str:
        return self.text


class _SpelledInt(_Spelled, int):
    pass


class _SpelledFloat(_Spelled, float):
    pass


def _plain_value(text: str) -> Any:
    if text in _WORDS:
        return _WORDS[text]
    if _WHOLE.fullmatch(text):
        return int(text) if str(int(text)) == text else _SpelledInt(text).spelled(text)
    if _DECIMAL.fullmatch(text):
        return float(text) if str(float(text)) == text else _SpelledFloat(text).spelled(text)
    return float(text.replace(".", "")) if _NOT_FINITE.fullmatch(text) else text


class _Builder:
    def __init__(self, events: Iterator[Any], place: str) -> None:
        self.events, self.place = events, place
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # The value, its size and its height.
        self.values = self.aliases = self.deepest = 0

    def document(self) -> Any:
        found = None
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self.events), 0)
                if found is not None and value is not None:
                    self._refuse(event, "a second document begins here. Keep one in a file.")
                found = value if found is None else found
        return found

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, depth)
        if event.tag and not _STANDARD_TAG.fullmatch(event.tag):
            self._refuse(event, f"the tag {event.tag} is not allowed. Put text in quotes.")
        values_before, deepest_before = self.values, self.deepest
        self.deepest = depth
        self._count(event, 1, depth)
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            is_text = event.tag.endswith(("str", "!")) if event.tag else event.style
            value = event.value if is_text else _plain_value(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._members()]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - values_before, self.deepest - depth
        self.deepest = max(self.deepest, deepest_before)
        return value

    def _members(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self._members():
            if not isinstance(event, yaml.ScalarEvent):
                self._refuse(event, "a key must be plain text.")
            if event.value in mapping:
                self._refuse(event, f'the key "{event.value}" is repeated. Keep one.')
            self.values += 1
            mapping[event.value] = self._value(next(self.events), depth)
        merged = mapping.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                self._refuse(event, "<< merges only keys and values, as in <<: *defaults.")
            for key, value in defaults.items():
                mapping.setdefault(key, value)
        return mapping

    def _alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self.anchors:
            cure = "Put text that begins with * in quotes."
            self._refuse(event, f"the alias *{event.anchor} names nothing defined above. {cure}")
        self.aliases += 1
        if self.aliases > MAX_YAML_ALIASES:
            self._refuse(event, f"there are more aliases than the limit of {MAX_YAML_ALIASES:,}.")
        value, size, height = self.anchors[event.anchor]
        self._count(event, size, depth + height)
        self.deepest = max(self.deepest, depth + height)
        return value

    def _count(self, event: Any, values: int, depth: int) -> None:
        self.values += values
        if depth > MAX_NESTING:
            self._refuse(event, TOO_DEEP)
        if self.values > MAX_YAML_VALUES:
            cause = "its aliases expand to" if self.aliases else "holds"
            limit = f"the limit of {MAX_YAML_VALUES:,} for YAML. JSON may hold more."
            self._refuse(event, f"{cause} more values than {limit}")

    def _refuse(self, event: Any, cause: str) -> NoReturn:
        raise InputError(f"{self.place}, line {event.start_mark.line + 1}: {cause}")


def parse_yaml(text: str, place: str) -> Any:
    try:
        return _Builder(yaml.parse(text, _LOADER), place).document()
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):  # The scanner looks ahead, and may notice first.
            raise InputError(f"{place}: {TOO_DEEP}") from None
        mark = error.problem_mark
        where = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        at_tab = mark and text[mark.index : mark.index + 1] == "\t"
        cure = "Indent with spaces, not tabs." if at_tab else "Check indentation and quotes there."
        if not at_tab and (pasted := text.find("\xa0", 0, mark.index + 1 if mark else 0)) >= 0:
            line = text.count("\n", 0, pasted) + 1
            cure += f" Line {line} holds a no-break space, which YAML does not take for a space."
        raise InputError(f"{place}{where}: is not valid YAML: {error.problem}. {cure}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"{place}: is not valid YAML: {str(error).splitlines()[0]}.") from None


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> yaml.ScalarNode:
        # PyYAML quotes what it would misread itself, and we read a few more spellings as numbers.
        plain = isinstance(_plain_value(text), str) and text.isprintable()
        return self.represent_scalar("tag:yaml.org,2002:str", text, None if plain else '"')


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(_SpelledInt, lambda dumper, number: dumper.represent_int(int(number)))
_Dumper.add_representer(_SpelledFloat, lambda dumper, number: dumper.represent_float(float(number)))


def yaml_text(data: Any) -> str:
    return yaml.dump(
        data, None, _Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=100
    )
