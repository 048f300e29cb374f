"""A published set whose instances are single files in a format that we read."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PublishedFolder:
    """A file is the right one if its instance has the hash that the best-known table gives."""

    name: str
    credit: str
    url: str  # Of the folder.
    files: tuple[str, ...]  # The stem of each is the name of its instance.
    members_are: str  # As in "30 weeks".
