"""The workers of a job that shows its progress on the console."""

from pipeline.experiments.clusters import ClusterChoice
from pipeline.experiments.dispatch.workers import WorkerPool
from pipeline.toolkit.progress import ConsoleProgress


def pool(choice: ClusterChoice, quiet: bool) -> WorkerPool:
    return WorkerPool(choice, None if quiet else ConsoleProgress())
