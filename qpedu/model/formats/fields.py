"""The fields of one line, in both directions: their columns, numbers and names."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

from qpedu.linalg.arrays import INFINITE
from qpedu.model.text import count

NAME_WIDTH, NUMBER_WIDTH = 8, 12
# Key, Name0, Name1, Value1, Name2, Value2: columns 2-3, 5-12, 15-22, 25-36, 40-47 and 50-61.
COLUMNS = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12})\s*")
FORTRAN = str.maketrans("Dd−", "ee-")  # D exponents, and a word processor's minus sign


class ParseError(Exception):
    """What is wrong with a file. `read` and `write` turn it into a QPError that says where."""

    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(cause)
        self.line = line


def fixed_fields(line: str) -> list[str]:
    """The six fields of a fixed-format line, blank ones included."""
    if not (match := COLUMNS.fullmatch(line.expandtabs().ljust(61))):
        raise ParseError("The fields must lie in columns 2-3, 5-12, 15-22, 25-36, 40-47 and 50-61.")
    return [field.strip() for field in match.groups()]


def format_line(key: str, name0: str, name1: str = "", value1: str = "", value2: str = "") -> str:
    """A line in the fixed columns. A field that is too wide pushes the rest to the right."""
    return f" {key:2} {name0:8}  {name1:8}  {value1:>12}{'':13}{value2:>12}".rstrip()


def name_line(name: str, notes: list[str], width: int = 255) -> str:
    """The NAME line. A wide gap would end the name."""
    names = rename([name] if name else [], notes, width, allowed=lambda name: "  " not in name)
    return f"{'NAME':14}{''.join(names)}".rstrip()


def number(word: str, infinite: bool = False) -> float:
    """The value of a field, which must be finite unless `infinite`."""
    try:
        value = float(word)
    except ValueError:
        try:
            value = float(word.translate(FORTRAN))
        except ValueError:
            value = math.nan
    if "_" not in word and (math.isfinite(value) or (infinite and math.isinf(value))):
        return value
    if re.fullmatch(r"[-+−]?[\d.]*,[\d.,]+([DdEe][-+]?\d+)?", word):
        raise ParseError(
            f"{word!r} has a comma. Write a decimal point, not a decimal comma: 1234.5."
        )
    raise ParseError(f"Expected a {'' if infinite else 'finite '}number, but found {word[:40]!r}.")


def check_limits(name: str, low: float, high: float, line: int = 0) -> None:
    """Refuse limits that nothing lies between."""
    if low > high:
        raise ParseError(
            f"The lower limit of {name!r}, {low}, is above its upper limit, {high}.", line
        )
    if low >= INFINITE or high <= -INFINITE:
        raise ParseError(
            f"{name!r} is forced to infinity, as 1e20 or more counts as infinite.", line
        )


def format_number(value: float) -> str:
    """A number exactly: as Python writes it, or more tightly if that overflows its field."""
    word = repr(float(value) + 0.0).removesuffix(".0")
    if len(word) <= NUMBER_WIDTH or len(word.partition("e")[0].strip("-0.")) > NUMBER_WIDTH:
        return word
    minus, figures, power = Decimal(word).as_tuple()
    digits = "".join(map(str, figures)).rstrip("0")
    power = int(power) + len(figures) - len(digits)
    tight = min(re.sub(r"^(-?)0\.", r"\1.", word), f"{'-' * minus}{digits}e{power}", key=len)
    return tight if len(tight) <= NUMBER_WIDTH else word


def plain(name: str) -> bool:
    """Whether reading gives this name back as it is."""
    tidy = unicodedata.normalize("NFC", name).strip()
    return name == tidy and name.isprintable() and name != ""


def unused(stem: str, taken: set[str], width: int = 255, tag: int = 0) -> str:
    """The stem, with a number from `tag` up if it needs one to be new. It joins `taken`."""
    name = stem[:width]
    while name in taken:
        tag += 1
        name = f"{stem[: width - len(str(tag)) - 1]}_{tag}"
    taken.add(name)
    return name


def rename(
    names: Sequence[str], notes: list[str], width: int = 255, taken: Iterable[str] = (),
    allowed: Callable[[str], bool] = lambda name: name != "$",
) -> list[str]:  # fmt: skip
    """The names, with a similar one in place of each that the format cannot hold."""
    used = set(taken)
    bad = {n for n in names if n in used or len(n) > width or not (plain(n) and allowed(n))}
    used |= set(names)
    new = {
        name: unused(re.sub(r"[^A-Za-z0-9]", "_", name) or "_", used, width, tag)
        for tag, name in enumerate(names)
        if name in bad
    }
    for old in list(new)[:1]:
        notes.append(f"The format cannot hold {count(len(new), 'name')}: {old!r} is {new[old]!r}.")
    return [new.get(name, name) for name in names]
