"""Text files in whatever encoding and with whatever line ends they were saved."""

import codecs
import re
import stat
from pathlib import Path

from .errors import InputError

UNREADABLE = "\ufffd"
"""Stands for a character in an unknown code page."""

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
"""How .xlsx, .ods and .xls files begin."""
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE_SIZE = 4096
_LONGEST_WESTERN_RUN = 3
_DOS_END_OF_FILE = "\x1a"


def read_text(path: Path | str, limit_bytes: int) -> str:
    """A file's text, with "\\n" for every line end and no byte-order mark."""
    data = read_bytes(Path(path), limit_bytes)
    if data.startswith(_WORKBOOKS):
        raise InputError(f"{path} is a workbook or an archive, not text: save it as CSV or plain text")
    text = _decode(data, path)
    if "\x00" in text or _CONTROL_CHARACTER.search(text, 0, _SAMPLE_SIZE):
        raise InputError(f"{path} is not a text file: it holds binary data")
    if "\r" in text:
        # "\r\r\n" is what a CSV writer leaves in a file that Windows opened as text.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path} is a folder, not a file")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path} is a device or a pipe, not a file")
        if status.st_size <= limit_bytes:
            with path.open("rb") as file:
                data = file.read(limit_bytes + 1)  # the file may have grown since
            if len(data) <= limit_bytes:
                return data
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except ValueError as error:
        raise InputError(f"{str(path)!r} is not a possible file name") from error
    raise InputError(f"{path} is larger than the limit of {limit_bytes / 1e6:.3g} MB")


def _decode(data: bytes, path: Path | str) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InputError(f"{path}, line {line}: not valid {encoding}; the file is damaged") from error
    return re.sub(r"[\x80-\xff]+", _decode_run, data.decode("latin-1"))


def _decode_run(match: re.Match[str]) -> str:
    """A run of bytes beyond ASCII, in a file that is not all UTF-8.

    Windows' European code pages agree on ASCII and on °, µ and ·, so choosing one changes no number.
    A long run is a word in another script, whose code page the file does not tell.
    """
    run = match[0].encode("latin-1")
    try:
        return run.decode("utf-8")
    except UnicodeDecodeError:
        return run.decode("cp1252", "replace") if len(run) <= _LONGEST_WESTERN_RUN else UNREADABLE * len(run)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, told by where the zero bytes of its ASCII characters fall."""
    sample = data[:_SAMPLE_SIZE]
    if b"\x00" not in sample:
        return None
    if not any(sample[3::4]) and not any(sample[2::4]):
        return "utf-32-le"
    if not any(sample[0::4]) and not any(sample[1::4]):
        return "utf-32-be"
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def quoted(text: object) -> str:
    """A user's value for a message: in quotes, on one line and of modest length."""
    shown = repr(text[:80] if isinstance(text, str) else text)
    return shown if len(shown) <= 60 else f"{shown[:57]}..."
