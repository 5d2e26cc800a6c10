"""Numbers and formulas as a lecturer writes them, in plain text and in LaTeX."""

import math
import re
from collections.abc import Callable, Iterable
from fractions import Fraction

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
INDEXED = re.compile(r"([A-Za-z])([0-9]*)")


def fraction(value: float, denominator: int = 200) -> Fraction | None:
    """The simple fraction that `value` is, up to rounding, if it is one."""
    if not abs(value) < 1e9:
        return None
    near = Fraction(float(value)).limit_denominator(denominator)
    exact = abs(near - value) <= 1e-11 * max(1.0, abs(value))
    return near if exact and (near.denominator == 1 or abs(near.numerator) < 10_000) else None


def decimal(value: float, digits: int = 4) -> str:
    """A rounded decimal, with no attempt at a fraction: for μ, residuals and the like."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    written = re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", f"{value + 0.0:.{digits}g}")
    return written.replace("-", "−")


def number(value: float, digits: int = 4) -> str:
    """3/5 for 0.6, 0 for rounding noise, and a rounded decimal for anything else."""
    simple = fraction(value)
    if simple is None:
        return decimal(value, max(digits, 6) if 1e4 <= abs(value) < 1e6 else digits)
    if simple.denominator >= 10 and 1000 % simple.denominator == 0:
        return decimal(float(simple), 8)  # 4.3 reads better than 43/10
    return str(simple).replace("-", "−")


def one_style(values: Iterable[float]) -> Callable[..., str]:
    """Like `number`, for values that stand together: it writes all as fractions, or none."""
    exact = [fraction(value) for value in values if math.isfinite(value)]
    denominators = [each.denominator for each in exact if each is not None]
    if len(denominators) < len(exact):
        return _as_decimal
    if all(1000 % each == 0 for each in denominators) and max(denominators, default=1) >= 10:
        return _as_decimal
    return _as_fraction


def _as_fraction(value: float, digits: int = 4) -> str:
    simple = fraction(value)
    return decimal(value, digits) if simple is None else str(simple).replace("-", "−")


def _as_decimal(value: float, digits: int = 4) -> str:
    simple = fraction(value)
    if simple is None or simple.denominator == 1:
        return number(value, digits)
    return decimal(float(simple), 8 if 1000 % simple.denominator == 0 else digits)


def point(
    values: Iterable[float], digits: int = 4, most: int = 6, write: Callable[..., str] | None = None
) -> str:
    """(1, 3/5), cut short after `most` entries. Unless `write` says how, all are in one style."""
    entries = list(values)
    write = write or one_style(entries[:most])
    shown = [write(value, _digits_for(value, digits)) for value in entries[:most]]
    return "(" + ", ".join(shown + ["…"] * (len(entries) > most)) + ")"


def _digits_for(value: float, digits: int) -> int:
    """At least `digits`; far from the origin, enough to keep two decimals and tell points apart."""
    if not 1e3 <= abs(value) < 1e12:
        return digits
    return max(digits, math.floor(math.log10(abs(value))) + 3)


def nonzero(value: float) -> str:
    """Like `number`, for a value that is known not to be noise, however small it is."""
    return decimal(value) if abs(value) < 1e-6 else number(value)


def direction(values: Iterable[float], most: int = 6) -> str:
    """Like `point`, for a vector that has been cleared of noise."""
    entries = list(values)
    shown = [nonzero(value) for value in entries[:most]]
    return "(" + ", ".join(shown + ["…"] * (len(entries) > most)) + ")"


def listing(items: Iterable[object], most: int = 8) -> str:
    """'1, 2 and 5', cut short after `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most:] = [f"{len(words) - most} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def count(how_many: int, noun: str) -> str:
    """'1 step', '3 steps'."""
    return f"{how_many:,} {noun}{'' if how_many == 1 else 's'}"


def symbol(name: str) -> str:
    """x₁ for the name x1; any other name as it is."""
    return name.translate(SUBSCRIPTS) if INDEXED.fullmatch(name) else name


def combination(
    terms: Iterable[tuple[float, str]], write: Callable[[float], str] = number, minus: str = "−"
) -> str:
    """'2x − y + 3' from (coefficient, symbol) pairs. The constant's symbol is ''."""
    written = ""
    for coefficient, name in terms:
        if coefficient == 0:
            continue
        size = "" if name and abs(coefficient) == 1 else write(abs(coefficient))
        if name and ("/" in size or "e" in size):
            size = f"({size})"
        gap = " " if size and re.match(r"[^\W\d]{3}|\d|[eE]\d", name, re.ASCII) else ""  # 2 apples
        written += f" {minus if coefficient < 0 else '+'} {size}{gap}{name}"
    if not written:
        return "0"
    return written[3:] if written[1] == "+" else minus + written[3:]


def coefficient(value: float) -> str:
    """Like `number`, for a problem's own data, where a tiny value is not noise."""
    return decimal(value) if 0 < abs(value) < 1e-6 else number(value, _digits_for(value, 6))


def latex_number(value: float) -> str:
    """A coefficient in LaTeX."""
    written = coefficient(value).replace("−", "-").replace("∞", r"\infty")
    written = re.sub(r"(\d+)/(\d+)", r"\\tfrac{\1}{\2}", written)
    return re.sub(r"e(-?\d+)", r"{\\cdot}10^{\1}", written)


def latex_name(name: str) -> str:
    """x_{1} for x1. Any other name is set as text, so that it can never act as LaTeX."""
    if match := INDEXED.fullmatch(name):
        return match[1] + (f"_{{{match[2]}}}" if match[2] else "")
    # Escapes differ between MathJax's \text and LaTeX's, so specials stand outside it.
    special = {c: "\\" + c for c in "#$%&_{}"} | {"\\": r"\backslash ", "^": r"\wedge "}
    special |= {"~": r"\sim ", "<": "{<}", ">": "{>}"}
    parts = re.split(r"([#$%&_{}\\^~<>])", " ".join(name.split()))
    return "{" + "".join(special.get(part, rf"\text{{{part}}}") for part in parts if part) + "}"


def rename(message: str, names: dict[str, str]) -> str:
    """The message with whole words replaced."""
    return re.sub(r"\w+", lambda word: names.get(word[0], word[0]), message)


def sentence(words: str) -> str:
    """The words with their first letter, and no other, in upper case."""
    return words[:1].upper() + words[1:]
