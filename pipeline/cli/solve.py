"""``pipeline solve``."""

import json
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from pipeline.cli import options
from pipeline.cli.reading import reads_instances
from pipeline.cli.showing import print_plan
from pipeline.model.errors import InputError
from pipeline.model.wording import printable
from pipeline.toolkit.progress import Progress

_FOR_CHARTS = ("matplotlib.figure", "matplotlib.style", "matplotlib.backends.backend_agg")
_SWITCH_SECONDS = 0.0002  # The search waits so long for the interpreter after each of its slices.


@click.command(epilog="Example: pipeline solve demo/busy-week --scenario S-II --plot plan.png")
@click.argument("instance", type=click.Path())
@options.scenario
@options.ranking
@options.rounding
@options.solver
@click.option("--param", "params", multiple=True, metavar="KEY=VALUE", help="A solver parameter.")
@click.option("--seed", type=click.IntRange(0, 2**31 - 1), default=1, metavar="N")
@options.time_limit
@options.iterations
@click.option(
    "--workers",
    type=int,
    default=1,
    metavar="N",
    help="Search on N cores, each with its own seed and the whole budget, and keep the best.",
)
@options.start_from
@options.now
@options.pins
@options.move_price
@click.option(
    "--best-known", multiple=True, type=options.FILE, help="A CSV of your own best values."
)
@click.option(
    "--out",
    type=options.FILE,
    multiple=True,
    help="Write the plan as .json, .yaml, .csv or .xlsx, or as a page in .html. Repeatable.",
)
@click.option("--plot", type=options.FILE, help="Draw the plan as .png, .svg or .pdf.")
@options.table_format
@reads_instances
def command(params: tuple[str, ...], table_format: str, **given: Any) -> int:
    """Solve one instance, with no cluster, and print its checked plan.

    INSTANCE is a file, or a member of a set such as kim-park/k13. Ctrl-C ends the search early
    and keeps the best plan so far.
    """
    from pipeline.app.solve import SolveRequest, solve

    request = SolveRequest(params=_parsed(params), **given)
    written = [*request.out, *filter(None, [request.plot])]
    draws = bool(request.plot) or any(path.suffix.lower().startswith(".htm") for path in written)
    console = _SolveConsole(draws)
    planned = solve(request, stop=console.stop, progress=console)
    if planned.result.plan is None:
        click.echo(printable(planned.summary[0]), err=True)
        for path in filter(Path.is_file, written):
            click.echo(f"Note: {path} is left as it was, and is not of this run.", err=True)
    else:
        print_plan(planned.rows, planned.summary, table_format)
    return 130 if console.stop.is_set() else int(planned.result.plan is None)


def _parsed(params: tuple[str, ...]) -> dict[str, Any]:
    parsed = {}
    for param in params:
        key, equals, value = param.partition("=")
        if not equals:
            raise InputError(f'--param "{param}" needs a value, as in --param threads=4.')
        try:
            parsed[key] = json.loads(value)
        except (ValueError, RecursionError):
            parsed[key] = value
    return parsed


class _SolveConsole(Progress):
    """What only a process of its own may do around a search."""

    def __init__(self, draws: bool) -> None:
        self.stop, self._draws = threading.Event(), draws

    def compiling(self) -> None:
        click.echo("Compiling the search. This happens once, and is not timed.", err=True)

    @contextmanager
    def searching(self, has_time_to_spare: bool) -> Iterator[None]:
        """Let the first Ctrl-C ask the solver to stop. A second one does not wait for it."""

        def ask(*_: object) -> None:
            self.stop.set()
            signal.signal(signal.SIGINT, before)

        with _importing_matplotlib() if self._draws and has_time_to_spare else nullcontext():
            before = signal.signal(signal.SIGINT, ask)
            try:
                yield
            finally:
                signal.signal(signal.SIGINT, before)


@contextmanager
def _importing_matplotlib() -> Iterator[None]:
    """Import it meanwhile: that takes long, and a compiled search leaves the interpreter free."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    try:
        with ThreadPoolExecutor(1) as thread:
            for module in _FOR_CHARTS:
                thread.submit(import_module, module)  # A failure shows at the ordinary import.
            yield
    finally:
        sys.setswitchinterval(usual)
