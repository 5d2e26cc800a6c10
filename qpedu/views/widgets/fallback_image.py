"""The picture that stands in for a widget in JupyterLab once its kernel has gone.

JupyterLab prefers a dead widget to a picture in the same output. So the picture is a second
output, and it carries the style that chooses between the two: with no kernel, nothing else can.
"""

from pathlib import Path

from qpedu.views import jupyterlab
from qpedu.views.picture import Picture

CSS = (Path(__file__).parent / "fallback_image.css").read_text(encoding="utf-8")
ADVICE = "This is a still picture. Run this cell, after those above it, to use the widget."


def output(poster: Picture) -> dict[str, str | bytes]:
    """The second output, by media type. The PNG is for a notebook that is exported as PDF."""
    png = poster.png()
    page = (
        f"<style>{CSS}</style><p><b>{ADVICE}</b></p>{jupyterlab.svg_html(poster, poster.caption)}"
    )
    return {"text/html": f'<div class="qpedu-still">{page}</div>', "image/png": png}
