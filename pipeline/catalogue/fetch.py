"""Installs the published sets in the user's cache, from an archive with a known hash."""

import hashlib
import json
import logging
import tempfile
from collections import Counter
from pathlib import Path

from filelock import FileLock

from pipeline.catalogue.sets import archives, fetched_folder, instance_sets
from pipeline.model.errors import InputError, PipelineError
from pipeline.parts import PublishedPart

_OFFLINE_CURE = "get the file another way and run: pipeline instances fetch --archive test.zip"


def set_sizes(published: PublishedPart) -> Counter[str]:
    return Counter(set_name for set_name, _ in published.members())


def is_installed(published: PublishedPart) -> bool:
    present = {name: instance_sets()[name].members() for name in published.SETS}
    return all(name in present[set_name] for set_name, name in published.members())


def install_from_url(url: str) -> PublishedPart:
    import pooch

    pooch.get_logger().setLevel(logging.WARNING)
    with tempfile.TemporaryDirectory(prefix="seaside-fetch-") as folder:
        try:
            archive = pooch.retrieve(
                url, None, "test.zip", folder, downloader=pooch.HTTPDownloader(timeout=30)
            )
        except (OSError, ValueError) as error:
            raise PipelineError(
                f"cannot download {url} ({_root_cause(error)}). Nothing was installed. "
                f"Try again, or {_OFFLINE_CURE}"
            ) from None
        published, fault = _recognised(Path(archive))
        if published is None:
            raise PipelineError(
                f"the download from {url} is damaged or is another file: {fault} "
                f"Nothing was installed. Try again, or {_OFFLINE_CURE}"
            )
        _install(Path(archive), published)
        return published


def install_from_file(archive: Path) -> PublishedPart:
    published, fault = _recognised(archive)
    if published is None:
        raise InputError(
            f"{archive}: is damaged or is another file: {fault} Nothing was installed. "
            f"Download it from {' or '.join(known.URL for known in archives())}"
        )
    _install(archive, published)
    return published


def _root_cause(error: BaseException) -> BaseException:
    """The libraries wrap "Connection refused" in three layers of their own."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    return error


def _recognised(archive: Path) -> tuple[PublishedPart | None, str]:
    """Whose archive it is, going by its hash, and what to say if it is nobody's."""
    with archive.open("rb") as file:
        found = hashlib.file_digest(file, "sha256").hexdigest()
    known = {published.SHA256: published for published in archives()}
    return known.get(found), f"its SHA-256 is {found}, not {' or '.join(known)}."


def _install(archive: Path, published: PublishedPart) -> None:
    """Each set appears whole, by a rename, or not at all."""
    home = fetched_folder()
    try:
        home.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".fetch-", dir=home) as name:
            staging = Path(name)
            for set_name, data in published.unpack(archive):
                path = staging / set_name / f"{data['name']}.json"
                path.parent.mkdir(exist_ok=True)
                path.write_text(json.dumps(data, separators=(",", ":")), "utf-8")
            with FileLock(home / ".lock"):
                for set_name in published.SETS:
                    if (home / set_name).exists():
                        (home / set_name).rename(staging / f"old-{set_name}")
                    (staging / set_name).rename(home / set_name)
    except OSError as error:
        raise PipelineError(
            f"cannot write to {home} ({error.strerror}). "
            "Set PIPELINE_CACHE_DIR to a folder that you can write to."
        ) from None
