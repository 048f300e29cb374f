"""Puts sets into the user's cache."""

import json
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from filelock import FileLock

from pipeline.catalogue import sets
from pipeline.model.errors import PipelineError


def install(members: Iterable[tuple[str, dict[str, Any]]]) -> None:
    """From the set and data of each instance. A set appears whole, by a rename, or not at all."""
    home = sets.fetched_folder()
    try:
        home.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".fetch-", dir=home) as name:
            staging = Path(name)
            for set_name, data in members:
                path = staging / set_name / f"{data['name']}.json"
                path.parent.mkdir(exist_ok=True)
                path.write_text(json.dumps(data, separators=(",", ":")), "utf-8")
            with FileLock(home / ".lock"):
                for staged in sorted(staging.iterdir()):
                    if (home / staged.name).exists():
                        (home / staged.name).rename(staging / f"old-{staged.name}")
                    staged.rename(home / staged.name)
    except OSError as error:
        raise PipelineError(
            f"cannot write to {home} ({error.strerror}). "
            "Set PIPELINE_CACHE_DIR to a folder that you can write to."
        ) from None
