import errno
import os

import pytest

from axlefmu.files.atomic import write_atomically
from axlefmu.files.errors import InputError
from axlefmu.files.text import read_text

TEXT = "oil = -30 °C\nfilm = 2 µm\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "utf-32-le",
        "utf-32-be",
        "cp1252",
        "cp1251",
    ],
)
def test_text_is_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "a", 1000) == TEXT


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"x" * 1001, "larger than the limit"),
        (b"PK\x03\x04", "save it as CSV"),
        (bytes(range(256)), "binary"),
        (bytes(64), "binary"),
        ("a\nb".encode("utf-16")[:-1], "line 2: not valid utf-16"),
    ],
)
def test_what_is_not_modest_text_is_refused(tmp_path, content, message):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "a", 1000)


@pytest.mark.parametrize(
    ("name", "message"), [("absent", "cannot read"), (".", "folder"), ("a\0", "file name")]
)
def test_what_is_not_a_file_is_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / name, 1000)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_is_refused_without_waiting_for_a_writer(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="pipe, not a file"):
        read_text(tmp_path / "pipe", 1000)


def test_one_stray_byte_does_not_spoil_the_rest_of_a_utf_8_file(tmp_path):
    (tmp_path / "a").write_bytes("Kälte, ".encode() + "30 °C".encode("cp1252"))
    assert read_text(tmp_path / "a", 1000) == "Kälte, 30 °C"


def test_a_full_disk_gives_a_message_and_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_atomically(tmp_path / "a.csv", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"cannot write .*a\.csv: No space left on device"):
        write_atomically(tmp_path / "a.csv", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.csv", "old")]
