"""``pipeline solve``."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pipeline.cli import options
from pipeline.cli.reading import reads_instances
from pipeline.model.errors import InputError

if TYPE_CHECKING:
    from pipeline.formats.options import ReadOptions

_SECONDS_BEFORE_SAYING_WHY = 2.5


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
@click.option(
    "--start-from",
    type=options.FILE,
    metavar="PLAN",
    help="An earlier plan to repair and improve. Its scenario becomes the default.",
)
@click.option(
    "--pin",
    "pins",
    multiple=True,
    metavar="NAME",
    help="Keep this vessel's place and start (and profile), or this task's crane. Repeatable.",
)
@click.option(
    "--best-known", multiple=True, type=options.FILE, help="A CSV of your own best values."
)
@click.option("--out", type=options.FILE, help="Write the plan as .json, .yaml, .csv or .xlsx.")
@click.option("--plot", type=options.FILE, help="Draw the plan as .png, .svg or .pdf.")
@options.table_format
@reads_instances
def command(
    instance: str,
    solver: str,
    params: tuple[str, ...],
    seed: int,
    time_limit: float | None,
    iterations: int | None,
    workers: int,
    start_from: Path | None,
    pins: tuple[str, ...],
    best_known: tuple[Path, ...],
    out: Path | None,
    plot: Path | None,
    table_format: str,
    read_options: "ReadOptions",
    **given: str | None,
) -> int:
    """Solve one instance, with no cluster, and print its checked plan.

    INSTANCE is a file, or a member of a set such as kim-park/k13. Ctrl-C ends the search early
    and keeps the best plan so far.
    """
    from pipeline import parts
    from pipeline.analysis.one_run import print_run
    from pipeline.catalogue.best_known import BestKnown
    from pipeline.catalogue.find import find_instance
    from pipeline.io.plan_treatment import read_treated_plan
    from pipeline.io.plans import write_plan
    from pipeline.model.fuzzy.treatment import Treatment
    from pipeline.problems import PROBLEMS
    from pipeline.runs.registry import locate_solver, ready_solver
    from pipeline.runs.replan import changes, replan
    from pipeline.runs.run import Case
    from pipeline.runs.settings import Settings

    _require_writable(Path(instance), out, plot)
    loaded = find_instance(instance, read_options)
    problem = PROBLEMS[loaded.problem]
    if plot:
        parts.CHART.required(problem)
    start, treatment = (
        read_treated_plan(start_from, loaded, read_options, **given)
        if start_from
        else (None, Treatment.named(problem.vague, **given))
    )
    case, ranked = Case(loaded, treatment), loaded.ranked(treatment)
    reference = BestKnown.load(best_known, [loaded]).value(ranked)
    settings = Settings(locate_solver(solver), _parsed(params), time_limit, iterations)
    with _saying_if_slow("Compiling the search. This happens once, and is not timed."):
        ready_solver(settings.resolved(problem.name).solver, problem.name)
    with _stop_on_interrupt() as stop:
        result = replan(case, settings, seed, start, pins, stop, workers)

    # Files first: a closed pipe must not cost the plan.
    if result.plan and out:
        seed = seed if result.seed is None else result.seed  # It alone repeats the plan.
        made = {"instance": loaded.name, **treatment.names(), "solver": solver, "seed": seed}
        write_plan(result.plan, ranked, out, made | {"status": result.status})
    if result.plan and plot:
        from pipeline.analysis.plan_charts import save_plan_chart

        save_plan_chart(ranked, result.plan, plot, f"{loaded.name}, {treatment.scenario.name}")
    moves = changes(problem, start, result.plan) if start and result.plan else None
    print_run(ranked, treatment, result, reference, moves, pins, table_format)
    if not result.plan:
        for path in filter(None, (out, plot)):
            if path.is_file():
                click.echo(f"Note: {path} is left as it was, and is not of this run.", err=True)
    return 130 if stop.is_set() else 0 if result.plan else 1


def _require_writable(instance: Path, out: Path | None, plot: Path | None) -> None:
    """Refuse before the search what would fail, or destroy the input, after it."""
    from pipeline.formats.files import require_writable
    from pipeline.io.plans import require_plan_suffix

    if out:
        require_plan_suffix(out)
        if out.exists() and instance.exists() and out.samefile(instance):
            raise InputError(f"{out}: is the instance itself. Give --out another file.")
    if plot:
        from pipeline.drawing.style import chart_format

        chart_format(plot)
    for path in filter(None, (out, plot)):
        require_writable(path)


def _parsed(params: tuple[str, ...]) -> dict[str, Any]:
    import json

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


@contextmanager
def _saying_if_slow(message: str) -> Iterator[None]:
    timer = threading.Timer(_SECONDS_BEFORE_SAYING_WHY, click.echo, [message], {"err": True})
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


@contextmanager
def _stop_on_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C asks the solver to stop; a second one does not wait for it."""
    stop = threading.Event()

    def ask(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, before)

    before = signal.signal(signal.SIGINT, ask)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)
