"""``pipeline solve``."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pipeline.cli import options, replanning
from pipeline.cli.reading import reads_instances
from pipeline.model.errors import InputError

if TYPE_CHECKING:
    from pipeline.toolkit.documents.read_options import ReadOptions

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
@replanning.start_from
@replanning.now
@replanning.pins
@replanning.move_price
@click.option(
    "--best-known", multiple=True, type=options.FILE, help="A CSV of your own best values."
)
@click.option(
    "--out",
    "outs",
    type=options.FILE,
    multiple=True,
    help="Write the plan as .json, .yaml, .csv or .xlsx, or as a page in .html. Repeatable.",
)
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
    now: str | None,
    pins: tuple[str, ...],
    move_price: float | None,
    best_known: tuple[Path, ...],
    outs: tuple[Path, ...],
    plot: Path | None,
    table_format: str,
    read_options: "ReadOptions",
    **given: str | None,
) -> int:
    """Solve one instance, with no cluster, and print its checked plan.

    INSTANCE is a file, or a member of a set such as kim-park/k13. Ctrl-C ends the search early
    and keeps the best plan so far.
    """
    from pipeline.analysis.one_run import print_run, quality, run_label, with_changes
    from pipeline.catalogue.best_known import BestKnown
    from pipeline.catalogue.find import find_instance
    from pipeline.cli.pictures import importing_meanwhile, is_page, save_picture
    from pipeline.files.plan_sheets import plan_rows
    from pipeline.files.plan_treatment import mention_earlier_now, past_facts, read_treated_plan
    from pipeline.files.plans import write_plan
    from pipeline.model.fuzzy.treatment import Treatment
    from pipeline.model.wording import printable
    from pipeline.planning.registry import locate_solver, ready_solver
    from pipeline.planning.replan import Replanning
    from pipeline.planning.replanning.earlier_plan import step_of_now
    from pipeline.planning.run import Case
    from pipeline.planning.settings import Settings
    from pipeline.problems import PROBLEMS
    from pipeline.toolkit import parts

    pictures = [*filter(None, [plot]), *filter(is_page, outs)]
    files = [out for out in outs if not is_page(out)]
    _require_writable(Path(instance), files, pictures)
    loaded = find_instance(instance, read_options)
    problem = PROBLEMS[loaded.problem]
    if pictures:
        parts.CHART.required(problem)
    start, treatment = (
        read_treated_plan(start_from, loaded, read_options, **given)
        if start_from
        else (None, Treatment.named(problem.vague, **given))
    )
    if start_from and now is None:
        mention_earlier_now(start_from, read_options)
    step = None if now is None else step_of_now(now, loaded, **dict(read_options))
    job = Replanning(Case(loaded, treatment), start, pins, step, move_price)
    ranked = job.case.ranked.model_copy(update={"name": loaded.name, "note": loaded.note})
    reference = BestKnown.load(best_known, [loaded]).value(ranked) if step is None else None
    settings = Settings(locate_solver(solver), _parsed(params), time_limit, iterations)
    with _saying_if_slow("Compiling the search. This happens once, and is not timed."):
        ready_solver(settings.resolved(problem.name).solver, problem.name)
    # Under a time limit or with several workers, the import would take from the search.
    is_free = workers == 1 and settings.resolved(problem.name).time_limit is None
    meanwhile = importing_meanwhile if pictures and is_free else nullcontext
    with meanwhile(), _stop_on_interrupt() as stop:
        result = job.run(settings, seed, stop, workers)

    label = run_label(ranked, treatment.scenario.name)
    if result.plan is None:
        click.echo(printable(f"{label}: {result.status}. {result.message}"), err=True)
        for path in (path for path in (*files, *pictures) if path.is_file()):
            click.echo(f"Note: {path} is left as it was, and is not of this run.", err=True)
        return 130 if stop.is_set() else 1
    rows, moved = with_changes(plan_rows(result.plan, ranked), job, result)
    lines = [f"{label}: {quality(ranked, result, reference, pins)}", *moved, result.message]
    # Files first: a closed pipe must not cost the plan.
    seed = seed if result.seed is None else result.seed  # It alone repeats the plan.
    made = {"instance": loaded.name, **treatment.names(), "solver": solver, "seed": seed}
    made |= {
        "status": result.status,
        **past_facts(ranked, step, pins, result.move_cost, result.saving),
    }
    for path in files:
        write_plan(result.plan, ranked, path, made, rows)
    for path in pictures:
        title = f"{loaded.name}, {treatment.scenario.name}"
        save_picture(path, ranked, result.plan, title, rows, list(filter(None, lines)))
    print_run(rows, lines, table_format)
    return 130 if stop.is_set() else 0


def _require_writable(instance: Path, files: list[Path], pictures: list[Path]) -> None:
    """Refuse before the search what would fail, or destroy the input, after it."""
    from pipeline.cli.pictures import require_picture_suffix
    from pipeline.files.plans import require_plan_suffix
    from pipeline.toolkit.documents.disk import require_writable

    for out in files:
        require_plan_suffix(out)
        if out.exists() and instance.exists() and out.samefile(instance):
            raise InputError(f"{out}: is the instance itself. Give --out another file.")
    for path in pictures:
        require_picture_suffix(path)
    for path in (*files, *pictures):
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
