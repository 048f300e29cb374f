"""Installs the published sets in the user's cache, from an archive with a known hash."""

import hashlib
import json
import logging
import tempfile
import zipfile
from collections import Counter
from pathlib import Path

from filelock import FileLock

from pipeline.catalogue.sets import PUBLISHED, fetched_folder, instance_sets
from pipeline.model.errors import InputError, PipelineError
from pipeline.problems.qcsp.published import recipes

_COMMIT = "c1b0121c567d8d843f499f8d3298d7baba2aae29"
ARCHIVE_URL = f"https://raw.githubusercontent.com/cdfsun/bidQCSP/{_COMMIT}/test.zip"
ARCHIVE_SHA256 = "e3eddeb9b88ae8881361ce51162bab510c995dc2f99e4635db1ea732f4eadb4b"

_OFFLINE_CURE = "get the file another way and run: pipeline instances fetch --archive test.zip"


def set_sizes() -> Counter[str]:
    return Counter(recipe.set_name for recipe in recipes())


def is_installed() -> bool:
    members = {name: instance_sets()[name].members() for name in PUBLISHED}
    return all(recipe.name in members[recipe.set_name] for recipe in recipes())


def install_from_url(url: str) -> None:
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
        if fault := _wrong_hash(Path(archive)):
            raise PipelineError(
                f"the download from {url} is damaged or is another file: {fault} "
                f"Nothing was installed. Try again, or {_OFFLINE_CURE}"
            )
        _install(Path(archive))


def install_from_file(archive: Path) -> None:
    if fault := _wrong_hash(archive):
        raise InputError(
            f"{archive}: is damaged or is another file: {fault} Nothing was installed. "
            f"Download it from {ARCHIVE_URL}"
        )
    _install(archive)


def _root_cause(error: BaseException) -> BaseException:
    """The libraries wrap "Connection refused" in three layers of their own."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    return error


def _wrong_hash(archive: Path) -> str:
    with archive.open("rb") as file:
        found = hashlib.file_digest(file, "sha256").hexdigest()
    return "" if found == ARCHIVE_SHA256 else f"its SHA-256 is {found}, not {ARCHIVE_SHA256}."


def _install(archive: Path) -> None:
    """Each set appears whole, by a rename, or not at all."""
    home = fetched_folder()
    try:
        home.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".fetch-", dir=home) as name:
            staging = Path(name)
            _unpack(archive, staging)
            with FileLock(home / ".lock"):
                for set_name in PUBLISHED:
                    if (home / set_name).exists():
                        (home / set_name).rename(staging / f"old-{set_name}")
                    (staging / set_name).rename(home / set_name)
    except OSError as error:
        raise PipelineError(
            f"cannot write to {home} ({error.strerror}). "
            "Set PIPELINE_CACHE_DIR to a folder that you can write to."
        ) from None


def _unpack(archive: Path, target: Path) -> None:
    with zipfile.ZipFile(archive, metadata_encoding="gbk") as files:
        for recipe in recipes():
            data = recipe.instance_data(files.read(recipe.member).decode("ascii"))
            path = target / recipe.set_name / f"{recipe.name}.json"
            path.parent.mkdir(exist_ok=True)
            path.write_text(json.dumps(data, separators=(",", ":")), "utf-8")
