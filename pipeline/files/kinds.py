"""Every kind of input file."""

from pkgutil import resolve_name

from pipeline.model.problem import Kind
from pipeline.problems import PROBLEMS


def kinds() -> dict[str, Kind]:
    # Planning a terminal needs this package, so the terminal plugs in by name, not by import.
    terminal: Kind = resolve_name("pipeline.terminal:TERMINAL")
    on_quays: Kind = resolve_name("pipeline.terminal.quay:QUAY_TERMINAL")
    return {**PROBLEMS, terminal.name: terminal, on_quays.name: on_quays}
