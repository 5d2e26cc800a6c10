"""Words in any script for pdflatex, whose standard fonts have only some of the Latin letters.

Other words are drawn as a picture, if this computer has a font for them.
"""

import unicodedata
from collections.abc import Iterator
from io import BytesIO

from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont, features

# What `markup.latex` sets just as it is written. Of some other letters it drops an accent.
ACCENTED = "áàâäãåāăçćčéèêëēėěğíìîïñńňóòôöõōőřśšşúùûüūůűýÿźžżł"
TYPESET = {*map(chr, range(32, 127)), *ACCENTED, *ACCENTED.upper(), *"İøß’–—"}
# Scripts that go from left to right with one shape to a letter, and so need no layout engine.
SIMPLE = ("LATIN", "GREEK", "CYRILLIC", "ARMENIAN", "GEORGIAN", "CJK", "HANGUL", "HIRAG", "KATAK")
NOT_FOR_TEXT = (
    "cm",
    "Last Resort",
    "STIX",
)  # matplotlib's own, which have signs in letters' places
PIXELS = 96  # to the em


def can_typeset(words: str) -> bool:
    return TYPESET.issuperset(words)


def drawn(words: str) -> tuple[bytes, float, float] | None:
    """A PNG of the words, with its width and its depth below the line in ems; or None."""
    if not features.check("raqm") and not all(map(_is_simple, words)):
        return None
    for path in _fonts_for(words):
        try:
            font = ImageFont.truetype(path, PIXELS)
        except OSError:  # a font of bitmaps, in other sizes
            continue
        left, top, right, bottom = map(int, font.getbbox(words, anchor="ls"))
        image, stream = Image.new("L", (right - left + 2, bottom - top + 2), "white"), BytesIO()
        ImageDraw.Draw(image).text((1 - left, 1 - top), words, "black", font, anchor="ls")
        image.save(stream, "png")
        return stream.getvalue(), image.width / PIXELS, (bottom + 1) / PIXELS
    return None


def spelt_out(words: str) -> str:
    """The words with the Unicode number of each letter that pdflatex lacks."""
    return "".join(c if c in TYPESET else f"(U+{ord(c):04X})" for c in words)


def _is_simple(letter: str) -> bool:
    return letter in TYPESET or unicodedata.name(letter, "").startswith(SIMPLE)


def _fonts_for(words: str) -> Iterator[str]:
    """The upright fonts that have every letter, starting with those that come with matplotlib."""
    fonts = [f for f in font_manager.fontManager.ttflist if not f.name.startswith(NOT_FOR_TEXT)]
    fonts.sort(key=lambda f: (f.name != "DejaVu Serif", f.name != "DejaVu Sans", f.fname))
    for font in fonts:
        if font.style == "normal" and font.weight in (400, "normal") and font.stretch == "normal":
            try:
                face = font_manager.get_font(font.fname)
            except (OSError, RuntimeError):  # removed since matplotlib made its list
                continue
            if all(face.get_char_index(ord(letter)) for letter in words):
                yield font.fname
