"""The cache hands out nothing damaged, and does not grow for ever."""

import errno
import os
import shutil
import subprocess
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from axlefmu.files.errors import InputError
from axlefmu.fmu import cache
from axlefmu.fmu.cache import cached
from axlefmu.fmu.native.compiler import compile_library
from axlefmu.fmu.store import LONGEST_UNUSED, drop_unused, kept

ENTRY = f"binaries/{'0' * 32}-a.so"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("AXLEFMU_CACHE", str(tmp_path))
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


def age(folder, seconds):
    for path in folder.rglob("*"):
        os.utime(path, (time.time() - seconds,) * 2)


DAMAGE = [flip_a_bit, Path.unlink, lambda path: path.write_bytes(b"")]


@pytest.mark.parametrize("damage", DAMAGE)
def test_any_damaged_file_of_an_fmu_is_restored(folder, damage):
    built = cached("Torsen", "python")
    whole = contents(folder)
    for pattern in ("*.fmu", "*.so", "*.xml", "torsen.py", "Torsen-python-*[0-9a-f]"):
        damage(next(folder.rglob(pattern)))
        cache._checked.clear()  # as in the next command
        assert cached("Torsen", "python") == built
        assert contents(folder) == whole


def test_damage_while_a_program_runs_is_seen_too(folder):
    cached("Torsen", "python")
    whole = contents(folder)
    os.truncate(next(folder.rglob("*.so")), 9000)
    cached("Torsen", "python")
    assert contents(folder) == whole


@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_binary_is_made_anew_and_a_whole_one_is_not(folder, damage):
    assert kept(ENTRY, lambda: b"first") == kept(ENTRY, lambda: b"second") == b"first"
    damage(folder / ENTRY)
    assert kept(ENTRY, lambda: b"third") == b"third"


def test_command_drops_what_has_long_been_unused_and_nothing_else(folder, run_python):
    used, unused = cached("Torsen", "python"), cached("Quaife", "python")
    kept(ENTRY, lambda: b"old")
    strangers = [folder / "binaries/mine.so", folder / f"{'0' * 32}.jpg"]
    for path in strangers:
        path.write_text("a user's")
    age(folder, 0.9 * LONGEST_UNUSED)
    before = contents(folder).keys()
    drop_unused(folder)
    assert contents(folder).keys() >= before

    age(folder, 1.1 * LONGEST_UNUSED)
    inode = used.archive.stat().st_ino
    run_python("from axlefmu.fmu.cache import cached; cached('Torsen', 'python')", env=os.environ.copy())
    assert used.archive.stat().st_ino == inode
    assert all(path.exists() for path in strangers)
    assert not [path for path in (unused.archive.parent, folder / ENTRY) if path.exists()]


def test_full_disk_gives_a_message_and_the_next_command_recovers(folder, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched:
        patched.setattr(os, "fsync", full)
        with pytest.raises(InputError, match="No space left on device"):
            cached("Torsen", "python")
    assert cached("Torsen", "python").archive.is_file()


@pytest.mark.parametrize(
    ("said", "free", "error", "message"),
    [
        ("error: unable to create compilation: NoSpaceLeft", 1e9, InputError, "disk full"),
        ("", 0, InputError, "disk full"),
        ("error: expected expression", 1e9, RuntimeError, "expected expression"),
    ],
)
def test_compiler_that_finds_the_disk_full_gives_a_message_even_if_it_dies_silently(
    monkeypatch, said, free, error, message
):
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: SimpleNamespace(returncode=1, stderr=said))
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free))
    with pytest.raises(error, match=message):
        compile_library({"all.c": ""}, "a.so", "x86_64-linux-gnu")
