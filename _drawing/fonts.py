"""Fonts for users' names in pictures. Matplotlib's own lacks many scripts, such as Chinese."""

from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_OWN = "DejaVu Sans"


@cache
def _characters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):  # a font that was removed since matplotlib listed it
        return frozenset()


def lettering(text: str, instead: str) -> tuple[str, list[str]]:
    """The text and the installed fonts that have its letters. If some letter is in none, `instead` of it."""
    families, lacking = [_OWN], {ord(letter) for letter in text if not " " <= letter <= "~"}
    if lacking:
        lacking -= _characters(font_manager.findfont(_OWN))
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: font.name) if lacking else ():
        # The last resort draws a box for every character.
        is_plain = font.style == "normal" and font.weight == 400 and not font.name.startswith("Last Resort")
        if lacking and is_plain and lacking & _characters(font.fname):
            families.append(font.name)
            lacking -= _characters(font.fname)
    return (instead, [_OWN]) if lacking else (text, families)
