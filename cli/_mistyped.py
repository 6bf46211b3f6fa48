"""A command line that cannot be read still withdraws the verdict that it was to replace.

Or else a job with a mistyped option would publish the pass of the job before it.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import Any

import typer
from typer.core import TyperGroup

from ..files.errors import InputError
from . import check, run, sweep
from .options import _folder_for

_UsageError: Any = typer.BadParameter.__base__
"""Click's own, or that of the copy which newer versions of Typer hold."""


class Commands(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta[__name__] = list(args)
        with self._withdrawing(ctx.meta[__name__]):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with self._withdrawing(ctx.meta[__name__]):
            return super().invoke(ctx)

    @contextmanager
    def _withdrawing(self, arguments: Sequence[str]) -> Iterator[None]:
        try:
            yield
        except _UsageError:
            words = [w for each in arguments for w in (each.split("=", 1) if each[:1] == "-" else [each])]
            plain = [word for word in words if word[:1] != "-"]
            meant = [w for w in plain if w in self.commands] or _nearest("".join(plain[:1]), self.commands)
            outs = [Path(value) for word, value in pairwise(words) if _nearest(word, ["--out"])]
            with suppress(InputError, OSError):
                _withdraw("".join(meant[:1]), plain, outs)
            raise


def _nearest(word: str, names: Any) -> list[str]:
    """The name that a word is, or is a slip for."""
    return get_close_matches(word, names, n=1, cutoff=0.75)


def _withdraw(command: str, words: Sequence[str], outs: list[Path]) -> None:
    """Which word belongs to which option is unknown. So each is tried as a scenario, and as a JUnit file."""
    from ..files.claim import claim, withdraw
    from ..scenarios._report.result import VERDICTS
    from ..scenarios.regression.junit import _is_junit_file

    verdicts: Sequence[str]
    if command == "check":
        for path in filter(_is_junit_file, map(Path, words)):
            withdraw(path)
        folders, verdicts = outs or [check._OUT], check._VERDICTS
    elif command in ("run", "sweep"):
        parent, verdicts = (run._OUT, VERDICTS) if command == "run" else (sweep._OUT, sweep._VERDICTS)
        folders = outs or [folder for word in words for folder in _folder_if_scenario(parent, word)]
    else:
        return
    for folder in filter(Path.is_dir, folders):
        with claim(folder, verdicts):
            pass


def _folder_if_scenario(parent: Path, word: str) -> Iterator[Path]:
    with suppress(InputError):
        yield _folder_for(parent, word)
