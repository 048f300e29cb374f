"""One file from the network."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pipeline.model.errors import PipelineError

_SECONDS_OF_SILENCE = 30  # Longer suits a slow line, but keeps a user without network waiting.


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="seaside-fetch-") as folder:
        yield Path(folder)


def download(url: str, path: Path, cure: str) -> Path:
    import pooch

    pooch.get_logger().setLevel(logging.WARNING)
    downloader = pooch.HTTPDownloader(timeout=_SECONDS_OF_SILENCE)
    try:
        return Path(pooch.retrieve(url, None, path.name, path.parent, downloader=downloader))
    except (OSError, ValueError) as error:
        raise PipelineError(f"cannot download {url} ({_root_cause(error)}). {cure}") from None


def _root_cause(error: BaseException) -> BaseException:
    """The libraries wrap "Connection refused" in three layers of their own."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    return error
