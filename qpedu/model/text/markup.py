"""Headings, sentences, formulas and tables, written out as Markdown or as LaTeX.

Only a `Math` is ever read as markup. Any other string may hold a name from a file, and stays text.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

from qpedu.model.text.table import Table


class Math(str):
    """LaTeX mathematics: displayed if it is a block, and inline in a table."""


@dataclass(frozen=True)
class Heading:
    words: str
    level: int = 2


Block: TypeAlias = Heading | Math | Table | str

PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage[margin=2.2cm]{geometry}
\usepackage{amsmath,graphicx}
\setlength{\parindent}{0pt}
\setlength{\emergencystretch}{3em}
\raggedbottom
\begin{document}"""
# Centres its argument, and shrinks it if it is wider than the line.
FIT = r"""\providecommand{\qpfit}[1]{\par\nopagebreak\medskip{\centering
\renewcommand{\arraystretch}{1.2}%
\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}\par}\medskip}"""

SYMBOLS = dict(
    pair.split(":")
    for pair in r"""−:- ≤:\le ≥:\ge ≠:\ne ≈:\approx ±:\pm ×:\times ·:\cdot ∘:\circ ‖:\| ∞:\infty
    →:\to ←:\gets ∇:\nabla √:\surd ∈:\in …:\ldots ′:' ●:\bullet ○:\circ ½:\tfrac12 §:\mathsection
    <:< >:> |:| *:* \:\backslash {:\{ }:\} $:\mathdollar ~:\sim""".split()
)
ESCAPES = {c: "\\" + c for c in "#%&_"} | {"^": r"\^{}", "`": r"\`{}", '"': "''", "-": "-{}"}
ESCAPES |= {
    "–": "--",
    "—": "---",
    "’": "'",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "ø": r"\o{}",
    "ß": r"\ss{}",
}
ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
                   "`'^~=u.\"rHvc", strict=True))  # fmt: skip
GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def markdown(blocks: Iterable[Block]) -> str:
    """Markdown with pipe tables, as JupyterLab and GitHub read it."""

    def write(block: Block) -> str:
        if isinstance(block, Heading):
            return f"{'#' * block.level} {_markdown_text(block.words)}"
        if isinstance(block, Table):
            head, *rows = _cells(block, _markdown_text, "**{}**")
            lines = [f"| {' | '.join(row)} |" for row in [head, ["--:"] * len(head), *rows]]
            return "\n".join([*lines, "", _markdown_text(block.caption)]).strip()
        return f"$$\n{block}\n$$" if isinstance(block, Math) else _markdown_text(block)

    return "\n\n".join(filter(None, map(write, blocks))) + "\n"


def latex(blocks: Iterable[Block], body_only: bool = False) -> str:
    """Plain ASCII, for the packages and fonts that every LaTeX has."""

    def write(block: Block) -> str:
        if isinstance(block, Heading):
            return rf"\{'sub' * (block.level - 1)}section*{{{_latex_text(block.words)}}}"
        if isinstance(block, Table):
            head, *rows = (" & ".join(row) for row in _cells(block, _latex_text, r"\fbox{{{}}}"))
            lines = [rf"\qpfit{{\begin{{tabular}}{{{'r' * len(block.columns)}}}"]
            lines += [rf"{head} \\ \hline", *(rf"{row} \\" for row in rows), r"\end{tabular}}"]
            lines += [rf"\qpfit{{\small {_latex_text(block.caption)}}}"] * bool(block.caption)
            return "\n".join(lines)
        if isinstance(block, Math):
            return rf"\qpfit{{$\displaystyle {block}$}}"
        return _latex_text(block)

    body = "\n\n".join(filter(None, [FIT, *map(write, blocks)])) + "\n"
    return body if body_only else f"{PREAMBLE}\n{body}\n\\end{{document}}\n"


def _cells(table: Table, plain: Callable[[str], str], mark: str) -> list[list[str]]:
    def write(entry: str, marked: bool) -> str:
        if isinstance(entry, Math):
            return rf"$\boxed{{{entry}}}$" if marked else f"${entry}$"
        return mark.format(plain(entry)) if marked and entry else plain(entry)

    rows = enumerate([table.columns, *table.rows], -1)
    return [[write(e, (i, j) in table.marked) for j, e in enumerate(row)] for i, row in rows]


def _markdown_text(words: str) -> str:
    """Character references, unlike backslashes, mean the same to every reader of Markdown."""
    active = r"[\\$`*_\[\]<>&#|~@]|^[-+]|:(?=//)|(?<=www)\."

    def defuse(found: re.Match[str]) -> str:
        reference = f"&#{ord(found[0])};"
        # Formulas and addresses are also sought in the finished page, but not across elements.
        return f"<span>{reference}</span>" if found[0] in "$\\@:." else reference

    return re.sub(active, defuse, " ".join(words.split()))


def _latex_text(words: str) -> str:
    letters = unicodedata.normalize("NFD", " ".join(words.split()))
    written = re.sub(r"(.)([\u0300-\u036f]*)", _latex_letter, letters)
    return written.replace("$$", "")  # neighbours in math mode share it


def _latex_letter(found: re.Match[str]) -> str:
    letter, accents = found.groups()
    kind, _, code = unicodedata.decomposition(letter).partition(" ")
    if (whole := unicodedata.normalize("NFC", found[0])) in SYMBOLS:
        return f"${{{SYMBOLS[whole]}}}$"
    if letter in GREEK:
        name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        written = f"$\\{name.title() if letter.isupper() else name} $"
    elif kind in ("<sub>", "<super>") and " " not in code:
        small = _latex_text(chr(int(code, 16)))
        written = rf"\text{kind.strip('<>')}script{{{small}}}"
    elif letter in ESCAPES or " " <= letter <= "~":
        written = ESCAPES.get(letter, "{[}" if letter == "[" else letter)
    else:
        return f"(U+{ord(letter):04X})"  # pdflatex has no glyph for it
    for accent in filter(ACCENTS.__contains__, accents):
        written = f"\\{ACCENTS[accent]}{{{written}}}"
    return written
