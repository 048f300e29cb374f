"""Named sets of instances: those that ship with the package and those that are fetched."""

import os
import re
from pathlib import Path
from typing import NamedTuple

import platformdirs

from pipeline.catalogue.bundled import bundled_folder
from pipeline.problems import PROBLEMS
from pipeline.toolkit import parts
from pipeline.toolkit.parts.published_folder import PublishedFolder


class InstanceSet(NamedTuple):
    name: str
    folder: Path
    source: str
    published: bool = False

    def members(self) -> dict[str, Path]:
        """Return each file by its stem. A published set has none until it is fetched."""
        files = [path for kind in ("json", "yaml") for path in self.folder.glob(f"*.{kind}")]
        return {path.stem: path for path in sorted(files, key=natural_order)}


def fetched_folder() -> Path:
    base = os.environ.get("PIPELINE_CACHE_DIR") or platformdirs.user_cache_dir("seaside-pipeline")
    return Path(base) / "instances"


def archives() -> list[parts.PublishedPart]:
    return list(parts.PUBLISHED.of_all(PROBLEMS.values()).values())


def published_folders() -> list[PublishedFolder]:
    found = parts.PUBLISHED_FOLDERS.of_all(PROBLEMS.values()).values()
    return [folder for part in found for folder in part.FOLDERS]


def instance_sets() -> dict[str, InstanceSet]:
    folders = sorted(path for path in bundled_folder("instances").iterdir() if path.is_dir())
    sets = [InstanceSet(folder.name, folder, "ours, synthetic") for folder in folders]
    credits = [credit for archive in archives() for credit in archive.SETS.items()]
    credits += [(folder.name, folder.credit) for folder in published_folders()]
    sets += [InstanceSet(name, fetched_folder() / name, by, True) for name, by in credits]
    return {each.name: each for each in sets}


def natural_order(path: Path) -> list[str | int]:
    """Return a sort key that puts k99 before k100."""
    pieces = re.split(r"([0-9]+)", str(path))
    return [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)]
