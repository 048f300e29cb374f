"""Bytes and text from disk, and to disk without ever leaving half a file."""

import codecs
import os
import secrets
import shutil
from pathlib import Path

from pipeline.model.errors import InputError, notify
from pipeline.model.options import option
from pipeline.toolkit.documents.limits import MAX_FILE_BYTES, MEGABYTE

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class NotText(InputError):
    """The file holds binary data."""


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except IsADirectoryError:
        raise InputError(f"{path}: is a folder. Name a file in it.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if len(content) > MAX_FILE_BYTES:
        limit = MAX_FILE_BYTES // MEGABYTE
        raise InputError(f"{path}: is larger than the limit of {limit} MB for a file.")
    return content


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path), str(path), encoding)


def decode(content: bytes, place: str, encoding: str | None = None) -> str:
    """Return text with plain newlines. The encoding given is for files that are not Unicode."""
    marked = _marked_encoding(content)
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if not marked and b"\x00" in content and not encoding:
            raise NotText(f"{place}: holds binary data, not text.") from None
        if marked or (not encoding and _is_mostly_utf8(content)):
            raise InputError(
                f"{_line_of(error, place)}: holds a byte that is not {(marked or 'utf-8').upper()} "
                "like the rest. Type that line again, and save the file as UTF-8."
            ) from None
        text = _decode_code_page(content, place, encoding)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise NotText(f"{place}: holds binary data, not text.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that it adds to each Latin letter.
    even, odd = content[0:400:2], content[1:400:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if 2 * high.count(0) > len(high) and 10 * low.count(0) < len(low):
            return encoding
    return None


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return beyond_ascii >= 3 * text.count("\ufffd")


def _line_of(error: UnicodeError, place: str) -> str:
    if not isinstance(error, UnicodeDecodeError):
        return place
    line = error.object.count(b"\n", 0, error.start) + 1
    return f"{place}, line {line}"


def _decode_code_page(content: bytes, place: str, encoding: str | None) -> str:
    cure = f"save it as UTF-8, or name its code page with {option('encoding')}"
    try:
        text = content.decode(encoding or "cp1252")
    except UnicodeError as error:
        cause = f"is neither UTF-8 nor {encoding or 'Windows-1252'}"
        raise InputError(f"{_line_of(error, place)}: {cause}. Please {cure}.") from None
    if not encoding:
        notify(f"{place}: is not UTF-8, and was read as Windows-1252. If names look wrong, {cure}.")
    return text


def require_writable(path: Path) -> None:
    """Refuse a place that cannot be written, best before a long search."""
    if path.exists() and not path.is_file():
        return
    folder = next(parent for parent in path.resolve().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"{path}: cannot be written, as {folder} is not a writable folder.")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace the file whole or not at all, making its folder if need be. Text is UTF-8."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # A pipe or a terminal, which must not be replaced.
        else:
            _replace(Path(os.path.realpath(path)), data)
    except BrokenPipeError:
        raise
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{path}: cannot be written: a file has the name of its folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None


def _replace(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    # Readers of Parquet folders pass over a name only if it has both the dot and the suffix.
    draft = path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
