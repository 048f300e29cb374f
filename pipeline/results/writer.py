"""Adds rows to a dataset, so that each key stands once whatever dies or writes beside us."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa

from pipeline.model.errors import InputError, notify
from pipeline.results.folder import ResultsFolder
from pipeline.results.index import Index, keys_and_failures
from pipeline.results.keys import Keys, among, first_of_each, joined
from pipeline.results.parquet import conformed, open_file, replace_files, write_file
from pipeline.results.schema import RUNS, Dataset

# Files are merged up to this many cells, which is about 30 MB in memory.
FILE_VALUES = 3_000_000


class Writer:
    """Writes one dataset. It first creates the folder, sets damage aside and removes doubles."""

    def __init__(self, folder: Path | str, dataset: Dataset = RUNS) -> None:
        self.folder = ResultsFolder(folder)
        self.dataset = dataset
        self.index = Index(self.folder.path, dataset)
        self._require_our_folder()
        with self._writing():
            self._remove_doubles()

    def commit(self, table: pa.Table, *, retried: bool = True) -> int:
        """Store the rows with new keys, all or none, and count them.

        A row also takes the place of a failed one: always if it is ``retried``, and otherwise
        only if it did not fail itself.
        """
        keys, failed = keys_and_failures(table, self.dataset)
        wanted = first_of_each(keys, failed)
        with self._writing():
            for file in self.index.files.values():
                wanted &= ~among(keys, file.done)
                if not retried:
                    wanted &= ~(failed & among(keys, file.failed))
            if wanted.any():
                self._update_outdated_files()
                new = np.sort(keys[wanted])
                old = [
                    path for path, file in self.index.files.items() if among(file.failed, new).any()
                ]
                rest = [self._without(path, new) for path in old]
                self._replace(old, [*rest, conformed(table.filter(wanted), self.dataset)])
        return int(wanted.sum())

    def compact(self, *, beyond: int = 1) -> None:
        """Merge small files, if there are more than ``beyond`` of them."""
        while len(self._small_files()) > beyond:
            beyond = 1
            with self._writing():
                group, values = [], 0
                for path in self._small_files():
                    values += self.index.files[path].values
                    if values > FILE_VALUES:
                        break
                    group.append(path)
                if len(group) > 1:
                    tables = [self._read(path) for path in group]
                    merged = pa.concat_tables(tables, promote_options="permissive")
                    self._replace(group, [merged])

    def revise(self, keys: Keys, change: Callable[[pa.Table], pa.Table]) -> None:
        """Rewrite, through ``change``, each file that holds one of these sorted keys."""
        with self._writing():
            for path, file in list(self.index.files.items()):
                if among(joined([file.done, file.failed]), keys).any():
                    self._replace([path], [change(self._read(path))])

    @contextmanager
    def _writing(self) -> Iterator[None]:
        with self.folder.writing():
            self.index.refresh()
            for path, damage in self.index.damaged.items():
                self._set_aside(path, damage)
            yield

    def _require_our_folder(self) -> None:
        """Refuse somebody else's Parquet files, which are not damaged and not ours to move."""
        self.index.refresh()
        if self.index.damaged and not self.index.files and not self.folder.is_marked():
            raise InputError(
                f"{self.index.folder} holds Parquet files that are not our results. "
                "Choose another folder."
            )

    def _update_outdated_files(self) -> None:
        """Rewrite older files, since other programs expect all to have the same columns."""
        for path in [path for path, file in self.index.files.items() if file.outdated]:
            self._replace([path], [self._read(path)])

    def _small_files(self) -> list[Path]:
        return [path for path, file in self.index.files.items() if file.values <= FILE_VALUES // 2]

    def _read(self, path: Path) -> pa.Table:
        with open_file(path) as file:
            return conformed(file.read(use_threads=False), self.dataset)

    def _without(self, path: Path, sorted_keys: Keys) -> pa.Table:
        table = self._read(path)
        return table.filter(~among(keys_and_failures(table, self.dataset)[0], sorted_keys))

    def _replace(self, old: Sequence[Path], new: Sequence[pa.Table]) -> None:
        self.folder.staging.mkdir(exist_ok=True)
        for table in new:
            if len(table):
                write_file(table, self.folder.staging)
        replace_files(self.index.folder, old, self.folder.staging)
        self.index.refresh()

    def _remove_doubles(self) -> None:
        """Remove rows doubled by files copied in, or by a crash where folders cannot swap."""
        doubled = self.index.doubled()
        if not len(doubled):
            return
        done, seen = self.index.done(), joined([])
        for path, file in list(self.index.files.items()):
            if not among(joined([file.done, file.failed]), doubled).any():
                continue
            table = self._read(path)
            keys, failed = keys_and_failures(table, self.dataset)
            kept = first_of_each(keys, failed) & ~among(keys, seen) & ~(failed & among(keys, done))
            seen = np.union1d(seen, keys[kept])
            if not kept.all():
                self._replace([path], [table.filter(kept)])

    def _set_aside(self, path: Path, damage: str) -> None:
        self.folder.damaged.mkdir(exist_ok=True)
        # Another suffix, so that a search for all Parquet files of the folder passes it by.
        aside = self.folder.damaged / f"{path.name}.{time.time_ns():x}.damaged"
        path.replace(aside)
        notify(
            f"{path} is damaged ({damage}). It is set aside in {aside.parent}, and the "
            f"{self.dataset.name} that it held count as not done."
        )
