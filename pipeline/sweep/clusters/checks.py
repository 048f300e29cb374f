"""Confirms that a scheduler and its workers have our code and compatible libraries."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from distributed import Client

from pipeline.model.errors import InputWarning, PipelineError
from pipeline.runs.fingerprint import package_hash
from pipeline.sweep.clusters.probe import Dismissal, Doorman, Report, faults, report

INSTALL = "Copy this clone there and run `pip install .` in it."
SCHEDULER = "the scheduler"
_ANSWER_SECONDS = 90
_SHOWN = ("python", "distributed", "numba")


@contextmanager
def same_code_only(client: Client) -> Iterator[None]:
    """Refuse the cluster unless all of it can run this code, and turn away later misfits."""
    ours = report()
    if ours["code"] != ours["code_on_disk"]:
        raise PipelineError("the package's files changed after Python had loaded them. Restart it.")
    name = f"seaside-doorman-{client.id}"
    try:
        _judge(ours, reports(client))
        client.subscribe_topic(name, lambda event: _notice(event[1]))
        client.register_plugin(Dismissal(client.id, name))
        client.register_plugin(Doorman(ours, name))
    except (OSError, ImportError) as error:
        raise PipelineError(
            f"the cluster could not be checked: {error or 'no answer'}. See that the scheduler "
            "is running and can reach its workers' ports, and try again."
        ) from None
    yield


def machines(client: Client) -> list[dict[str, Any]]:
    """One row for the scheduler, and one for each machine's workers. A task is run first."""
    try:
        client.submit(package_hash, pure=False).result(_ANSWER_SECONDS)
    except OSError:
        raise PipelineError(
            f"a small task was not done in {_ANSWER_SECONDS} s. Are all workers busy?"
        ) from None
    counts: Counter[tuple[str, ...]] = Counter()
    for who, answer in reports(client).items():
        if not isinstance(answer, Exception):
            libraries = (answer["libraries"].get(name, "") for name in _SHOWN)
            role = "scheduler" if who == SCHEDULER else "worker"
            counts[role, answer["host"], answer["version"], answer["code"], *libraries] += 1
    keys = ("role", "host", "version", "code", *_SHOWN)
    return [dict(zip(keys, row, strict=True), processes=count) for row, count in counts.items()]


def reports(client: Client) -> dict[str, Report | Exception]:
    """What the scheduler and each worker, by its address, say of themselves."""

    async def ask() -> dict[str, Any]:
        try:
            scheduler = await client.run_on_scheduler(report)
        except OSError:
            raise
        except Exception as error:
            scheduler = error
        return {SCHEDULER: scheduler, **await client.run(report, on_error="return")}

    return client.sync(ask, callback_timeout=_ANSWER_SECONDS)


def _judge(ours: Report, answers: dict[str, Report | Exception]) -> None:
    failing: dict[str, list[str]] = defaultdict(list)
    differing: dict[str, list[str]] = defaultdict(list)
    for who, answer in answers.items():
        if isinstance(answer, Exception):
            failing[_no_report(answer)].append(who)
            continue
        for fault in faults(ours, answer):
            failing[fault].append(who)
        if who != SCHEDULER and (others := _other_libraries(ours, answer)):
            differing[others].append(who)
    if failing:
        lines = [f"  {_some(those)}: {fault}" for fault, those in failing.items()]
        raise PipelineError("\n".join(["the cluster cannot run this version.", *lines]))
    for others, those in differing.items():
        _notice(f"{_some(those)}: {others}. Solvers that use these may give other results.")


def _no_report(error: Exception) -> str:
    if isinstance(error, OSError):
        return "it does not answer. See that the scheduler can reach its port, or stop it."
    return f"it lacks this version of seaside-pipeline ({error}). {INSTALL} Then restart it."


def _other_libraries(ours: Report, theirs: Report) -> str:
    return ", ".join(
        f"{name} is {theirs['libraries'].get(name, 'missing')} (ours is {version})"
        for name, version in sorted(ours["libraries"].items())
        if name != "python" and theirs["libraries"].get(name) != version
    )


def _some(those: list[str], most: int = 3) -> str:
    named = [who if who == SCHEDULER else f"worker {who}" for who in those[:most]]
    return ", ".join(named) + (f" and {len(those) - most} more" if len(those) > most else "")


def _notice(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=1)
