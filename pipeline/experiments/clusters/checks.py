"""Confirms that a scheduler and its workers have our code and compatible libraries."""

from collections import Counter, defaultdict
from typing import Any

from distributed import Client, Scheduler, SchedulerPlugin

from pipeline.experiments.clusters.compatibility import (
    VersionCheckPlugin,
    VersionReport,
    mismatches,
)
from pipeline.experiments.clusters.probe import report
from pipeline.experiments.clusters.process import notifier_for_other_threads
from pipeline.model.errors import PipelineError, notify
from pipeline.planning.fingerprint import package_hash

SCHEDULER = "the scheduler"
_ANSWER_SECONDS = 90  # Longer suits imports from a slow shared disk, but delays the error.
_MAX_NAMED = 3  # Workers named in one message. More would bury the cause in addresses.
_SHOWN_LIBRARIES = ("python", "distributed", "numba")


class _CleanupPlugin(SchedulerPlugin):
    """Removes itself and the workers' plugin of the same name when the client ends or dies."""

    def __init__(self, client: str, name: str) -> None:
        self.client, self.name = client, name

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        if client == self.client:
            scheduler.worker_plugins.pop(self.name, None)
            scheduler.remove_plugin(self.name)


def admit_same_code_only(client: Client) -> None:
    """Refuse the cluster unless all of it can run this code, and check later workers too."""
    ours = report()
    if ours["code"] != ours["code_on_disk"]:
        raise PipelineError("the package's files changed after Python had loaded them. Restart it.")
    name = f"seaside-version-check-{client.id}"
    tell = notifier_for_other_threads()
    try:
        _require_compatible(ours, _reports(client))
        client.subscribe_topic(name, lambda event: tell(event[1]))
        client.register_plugin(_CleanupPlugin(client.id, name))
        client.register_plugin(VersionCheckPlugin(ours, name))
    except (OSError, ImportError) as error:
        raise PipelineError(
            f"the cluster could not be checked: {error or 'no answer'}. See that the scheduler "
            "is running and can reach its workers' ports, and try again."
        ) from None


def machines(client: Client) -> list[dict[str, Any]]:
    """Run a small task, then describe the scheduler and each machine's workers in a row each."""
    try:
        client.submit(package_hash, pure=False).result(_ANSWER_SECONDS)
    except OSError:
        raise PipelineError(
            f"a small task was not done in {_ANSWER_SECONDS} s. Are all workers busy?"
        ) from None
    counts: Counter[tuple[str, ...]] = Counter()
    for who, answer in _reports(client).items():
        if not isinstance(answer, Exception):
            libraries = (answer["libraries"].get(name, "") for name in _SHOWN_LIBRARIES)
            role = "scheduler" if who == SCHEDULER else "worker"
            counts[role, answer["host"], answer["version"], answer["code"], *libraries] += 1
    keys = ("role", "host", "version", "code", *_SHOWN_LIBRARIES)
    return [dict(zip(keys, row, strict=True), processes=count) for row, count in counts.items()]


def _reports(client: Client) -> dict[str, VersionReport | Exception]:
    """Ask the scheduler and each worker, by its address, for a report on itself."""

    async def ask() -> dict[str, Any]:
        try:
            scheduler = await client.run_on_scheduler(report)
        except OSError:
            raise
        except Exception as error:
            scheduler = error
        return {SCHEDULER: scheduler, **await client.run(report, on_error="return")}

    return client.sync(ask, callback_timeout=_ANSWER_SECONDS)


def _require_compatible(ours: VersionReport, answers: dict[str, VersionReport | Exception]) -> None:
    failing: dict[str, list[str]] = defaultdict(list)
    differing: dict[str, list[str]] = defaultdict(list)
    for who, answer in answers.items():
        for mismatch in mismatches(ours, answer):
            failing[mismatch].append(who)
        others = isinstance(answer, dict) and _other_libraries(ours, answer)
        if others and who != SCHEDULER:
            differing[others].append(who)
    if failing:
        lines = [f"  {_named(names)}: {mismatch}" for mismatch, names in failing.items()]
        raise PipelineError("\n".join(["the cluster cannot run this version.", *lines]))
    for others, names in differing.items():
        notify(f"{_named(names)}: {others}. Solvers that use these may give other results.")


def _other_libraries(ours: VersionReport, theirs: VersionReport) -> str:
    return ", ".join(
        f"{name} is {theirs['libraries'].get(name, 'missing')} (ours is {version})"
        for name, version in sorted(ours["libraries"].items())
        if name != "python" and theirs["libraries"].get(name) != version
    )


def _named(names: list[str]) -> str:
    named = [who if who == SCHEDULER else f"worker {who}" for who in names[:_MAX_NAMED]]
    return ", ".join(named) + (f" and {len(names) - _MAX_NAMED} more" if names[_MAX_NAMED:] else "")
