"""Words as outlines. Setting each letter afresh would take most of a PNG's drawing time."""

import re
from functools import cache, lru_cache

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from shared.engine.units import Floats

# Scripts in which a letter looks the same whatever its neighbours are.
_PLAIN = re.compile("[\x20-\x7e\xa0-\xac\xae-\u024f\u0391-\u04ff–−…]*")


@cache
def _letter(letter: str, bold: bool) -> tuple[Floats, Floats, float]:
    """Vertices, path codes and advance, for a font size of 1."""
    size = text_to_path.FONT_SCALE
    font = FontProperties(size=size, weight="bold" if bold else "normal")

    def width(words: str) -> float:
        return text_to_path.get_text_width_height_descent(words, font, ismath=False)[0]

    vertices, codes = text_to_path.get_text_path(font, letter, ismath=False)
    advance = width(f"|{letter}|") - width("||")
    return np.reshape(vertices, (-1, 2)) / size, np.asarray(codes, Path.code_type), advance / size


@lru_cache(maxsize=2048)
def outline(words: str, bold: bool) -> tuple[Floats, Floats, float] | None:
    """As `_letter`; None for words that need matplotlib's own layout."""
    if not words or not _PLAIN.fullmatch(words):
        return None
    shapes, codes, advances = zip(*(_letter(letter, bold) for letter in words), strict=True)
    starts = np.cumsum([0, *advances])
    placed = [shape + np.array([start, 0]) for shape, start in zip(shapes, starts, strict=False)]
    return np.concatenate(placed), np.concatenate(codes), float(starts[-1])
