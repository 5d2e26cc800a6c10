"""Markdown, mathematics and code as HTML that needs no script. Formulas become MathML."""

import re
from html import escape, unescape

import mistune
from math_core import LatexError, LatexToMathML
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name
from pygments.util import ClassNotFound

from qpedu.errors import QPError

FORMULA = (
    r"\$\$(?P<display>.+?)\$\$"
    r"|(?P<environment>\\begin\{(?P<name>[a-z]+\*?)\}.+?\\end\{(?P=name)\})"
    r"|\$(?P<inline>(?:\\.|[^$\\\n]|\n(?!\s*\n))+)\$"
)
IN_MARKDOWN = re.compile(r"(?P<ticks>`+|~~~+).+?(?P=ticks)|\\[$`]|" + FORMULA, re.DOTALL)
IN_HTML = re.compile(r"<(?P<tag>pre|code|script|style)\b.*?</(?P=tag)>|<[^>]*>|[^<]+", re.DOTALL)
CONVERTER = LatexToMathML(fancy_error=False, allow_unreliable_rendering=True)


def markdown(source: str) -> str:
    """As in Jupyter, formulas are set aside first, so that their _ * and | mean nothing here."""
    formulas: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        if found["ticks"] or len(found[0]) == 2:  # code, or an escaped character
            return found[0]
        formulas.append(_mathml(found))
        return f"QPEDUFORMULA{len(formulas) - 1}X"

    convert = mistune.create_markdown(renderer=_Renderer(escape=False), plugins=["table", "url"])
    page = str(convert(IN_MARKDOWN.sub(set_aside, source)))

    def put_back(found: re.Match[str]) -> str:
        formula = formulas[int(found[1])]
        if 'display="block"' in formula:
            return f'<span class="display">{formula}</span>{found[2]}'
        return f'<span class="inline">{formula}{found[2]}</span>'  # a comma stays on its line

    return re.sub(r"QPEDUFORMULA(\d+)X([.,;:?)]*)", put_back, page)


def html(source: str) -> str:
    """An HTML output, with any formulas in its text converted."""

    def convert(piece: re.Match[str]) -> str:
        if piece[0].startswith("<"):
            return piece[0]
        return re.sub(FORMULA, lambda found: _mathml(found, True), piece[0], flags=re.DOTALL)

    return IN_HTML.sub(convert, source)


def code(source: str, language: str = "python") -> str:
    """A highlighted listing."""
    try:
        return highlight(source, get_lexer_by_name(language), HtmlFormatter(cssclass="code"))
    except ClassNotFound:
        return f'<div class="code"><pre>{escape(source)}</pre></div>'


def _mathml(found: re.Match[str], escaped: bool = False) -> str:
    latex = found["inline"] or found["display"] or found["environment"]
    try:
        return CONVERTER.convert_with_local_state(
            unescape(latex) if escaped else latex, displaystyle=not found["inline"]
        )
    except LatexError as error:
        raise QPError(f"cannot convert the formula {found[0]} ({error}). Rewrite it.") from None


class _Renderer(mistune.HTMLRenderer):
    def block_code(self, source: str, info: str | None = None) -> str:  # type: ignore[override]
        return code(source, (info or "text").split()[0])
