"""Pictures and animations as files, for slides and handouts."""

import textwrap
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from qpedu.errors import QPError
from qpedu.result import Result
from qpedu.views import plot, style
from qpedu.views.picture import Picture, few_colors
from qpedu.views.renderer import Frame, Renderer
from qpedu.views.scene import Scene
from qpedu.views.stepper import RunScene

MOST_FRAMES = 60


def save(what: Any, path: str | PathLike[str], seconds: float | None = None) -> None:
    """Write a picture or an animation to a file.

    Parameters
    ----------
    what : QP, NLP, Result, Scene, widget or matplotlib Figure
        What to draw. A widget stands for its scene.
    path : str or Path
        The file, which is replaced if it exists. End it in .png, .svg or .pdf for a picture. End it
        in .gif for an animation of a run, or of a scene with a slider. That goes along the main
        slider in at most 60 frames, each with its sentence underneath.
    seconds : float, optional
        How long each frame of an animation lasts. By default it is from 0.2 to 1.8, and shorter
        the more frames there are. The last frame stays 1.5 seconds longer.

    Returns
    -------
    None

    Examples
    --------
    >>> from pathlib import Path
    >>> import qpedu
    >>> from qpedu.problems import pentagon
    >>> qpedu.save(qpedu.solve(pentagon, "active-set"), "run.png")
    >>> Path("run.png").exists()
    True
    """
    kind, stream = Path(path).suffix.lower().lstrip("."), BytesIO()
    what = getattr(what, "scene", what)  # a widget stands for its scene
    if kind == "gif":
        _animate(RunScene(what) if isinstance(what, Result) else what, stream, seconds)
    elif kind in ("png", "svg", "pdf"):
        figure = what.poster() if isinstance(what, Scene) else what
        figure = figure if isinstance(figure, Figure) else plot(figure)
        if kind == "png" and isinstance(figure, Picture):
            stream.write(figure.png())
        else:
            with style.styled():
                figure.savefig(stream, format=kind)
    else:
        raise QPError(
            f"Cannot tell a format from {str(path)!r}. End it in .png, .svg, .pdf or .gif."
        )
    try:
        Path(path).write_bytes(stream.getvalue())  # only now, so that a failure spoils no old file
    except OSError as error:
        raise QPError(f"Cannot write {path}: {error.strerror}.") from None


def positions(scene: Scene, most: int = MOST_FRAMES) -> list[int]:
    """Positions of the main slider to record: all of them, or an even sample with both ends."""
    slider: Any = scene.knobs[scene.main or ""]
    count = len(slider.values)
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def _animate(scene: Any, stream: BytesIO, seconds: float | None) -> None:
    if not isinstance(scene, Scene) or scene.main is None:
        raise QPError("Only a result, or a scene with a slider, can be saved as an animation.")
    frames = Renderer(scene, handles=False).frames(positions(scene))
    images = [few_colors(_subtitled(frame)) for frame in frames]
    pause = round(1000 * (seconds or float(np.clip(12 / len(images), 0.2, 1.8))))
    pauses = [pause] * (len(images) - 1) + [pause + 1500]
    images[0].save(stream, "gif", save_all=True, append_images=images[1:], duration=pauses, loop=0)


@style.styled()
def _subtitled(frame: Frame) -> Image.Image:
    (width, height), words = (
        frame.image.size,
        next((e for e in frame.panel if isinstance(e, str)), ""),
    )
    strip = Picture("", (width / style.DPI, 0.75))
    lines = textwrap.fill(words, width // 11, max_lines=3, placeholder=" …")
    strip.text(0.5, 0.55, style.plain(lines), ha="center", va="center")
    strip.agg.draw()
    whole = Image.new("RGB", (width, height + strip.pixels().height), "white")
    whole.paste(frame.image)
    whole.paste(strip.pixels(), (0, height))
    return whole
