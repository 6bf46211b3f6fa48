"""The one error that means "the input is at fault"."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_OUT_OF_MEMORY = "memory ran out; a run takes less with a longer output_interval"


class InputError(ValueError):
    """Bad input. The message names the place and the cause; a command prints it and exits with 2."""


@contextmanager
def _errors_at(place: object) -> Iterator[None]:
    """Put a file's or a key's name before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown_name(what: str, name: str, known: Iterable[str]) -> InputError:
    """An error that offers the nearest valid name."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    nearest = get_close_matches(name[:200].lower(), by_lower_case, n=1, cutoff=0.0)
    hint = f"; did you mean {by_lower_case[nearest[0]]!r}?" if nearest else "; there are none"
    return InputError(f"unknown {what} {name[:200]!r}{hint}")
