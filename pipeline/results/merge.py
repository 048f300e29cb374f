"""Joins results folders, so that each run stands once."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa

from pipeline.model.errors import notify
from pipeline.results.folder import ResultsFolder
from pipeline.results.index import Index
from pipeline.results.parquet import open_file
from pipeline.results.plan_hashes import of_stored_plans
from pipeline.results.reader import ResultsReader
from pipeline.results.schema import DATASETS, REPLAYS, Dataset
from pipeline.results.writer import Writer


def merge(sources: Sequence[Path | str], out: Path | str) -> Counter[str]:
    """Copy into ``out`` what it lacks, and count the new rows by table. The sources stay as is.

    Of two rows for one run, the earlier stays, unless it failed and the later did not.
    """
    target, folders = ResultsFolder(out), [ResultsFolder(source) for source in sources]
    for folder in folders:
        folder.require()
    added: Counter[str] = Counter()
    for folder in folders:
        # Instances go first, so that no row is ever stored without its instance.
        with target.writing():
            target.keep_files_of(folder)
        for dataset in DATASETS:
            added[dataset.name] += _copy_rows(folder, Writer(out, dataset), dataset)
    return added


def _copy_rows(source: ResultsFolder, writer: Writer, dataset: Dataset) -> int:
    index, copied, added = Index(source.path, dataset), set[Path](), 0
    index.refresh()
    # A sweep may still be writing to the source, and compact its files under us.
    while remaining := [path for path in index.files if path not in copied]:
        for path in remaining:
            try:
                with open_file(path) as file:
                    table: pa.Table = file.read(use_threads=False)
            except FileNotFoundError:
                index.refresh()
                break
            if dataset is REPLAYS:
                with ResultsReader(writer.folder.path) as results:
                    table = of_stored_plans(results, table)
            added += writer.commit(table, retried=False)
            copied.add(path)
    for path, damage in index.damaged.items():
        notify(f"{path} is damaged ({damage}) and is left out.")
    writer.compact()
    return added
