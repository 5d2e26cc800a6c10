"""A still picture as JupyterLab shows it: in vectors, and in the theme's colours.

Everywhere else, as in the notebooks that are kept under version control, it is only a PNG.
"""

import sys
from base64 import b64encode
from html import escape

from matplotlib.figure import Figure

from qpedu.views import style
from qpedu.views.svg_backend import SvgBackend

# An SVG in an <img> is a page of its own, and learns the theme from the <img>'s colour scheme.
OUTER_CSS = """
.qpedu-drawn { color-scheme: light; border-radius: 4px; }
[data-jp-theme-light="false"] .qpedu-drawn { color-scheme: dark; }
"""
INNER_CSS = """
:root { color-scheme: light dark; }
text { font-family: "DejaVu Sans", Verdana, sans-serif; white-space: pre; }
image { image-rendering: pixelated; }
.qpedu-halo { display: none; }
@media (prefers-color-scheme: light) { .qpedu-when-dark { display: none; } }
@media (prefers-color-scheme: dark) { .qpedu-when-light { display: none; } }
"""


def in_jupyterlab() -> bool:
    """Whether JupyterLab asked for the cell that is running."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    request = getattr(shell, "parent_header", None) or {}
    # It sends this key with every cell, but does not promise to. A browser test watches for it.
    return "deletedCells" in request.get("metadata", {})


@style.styled()
def svg_html(figure: Figure, caption: str) -> str:
    """The figure as an <img> of an SVG."""
    backend = SvgBackend(figure)
    figure.draw(backend)
    drawing = backend.take()
    page = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{backend.view_box}">'
    page += f"<style>{INNER_CSS}</style>{drawing}</svg>"
    source = "data:image/svg+xml;base64," + b64encode(page.encode()).decode()
    width, height = figure.get_size_inches()
    size = f'width="{width * style.SHOWN_DPI:.0f}" style="--qpedu-aspect:{width / height:.4f}"'
    tag = f'<img class="qpedu-drawn" {size} alt="{escape(caption)}" src="{source}">'
    return f"{tag}<style>{OUTER_CSS}</style>"
