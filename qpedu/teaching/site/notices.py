"""Notes beside the passages that ask for something that a static page cannot do.

Passages are found by their words, so edited lessons get their notes too. Each note is true of the
page whatever the passage meant, so one too many does no harm.
"""

import re
from collections.abc import Iterator
from html import escape
from typing import Any, TypeAlias

from bs4 import BeautifulSoup

from qpedu.model import text

Recording: TypeAlias = dict[str, Any]

PAGE = (
    '<p class="notice">The code on this page has been run for you. '
    "To change it or run it yourself, you need JupyterLab.</p>"
)
EXERCISE = '<p class="notice">Typing an answer and having it checked needs JupyterLab.</p>'

# A verb is an order if it begins a sentence or a clause.
ORDER = r"(?:^|[.?!:;,)] |\b(?:then|and|now|or|first|you|to) )"
RUNNING = re.compile(
    r"\brun\b[^.]{0,30}\bcells?\b|\b(?:in|into) (?:a|the)(?: \w+)? cell\b|shift ?\+ ?enter"
    rf"|{ORDER}(?:fill in|type|edit|rerun|run (?:it|this) again|\w+ the cell)\b",
    re.IGNORECASE,
)
ASKS = {
    "rings": r"\bdrag(?! term| force)|\bhandles?\b(?= on| to)|\bgreen ring",
    "sliders": rf"\bsliders?\b|{ORDER}(?:slide|set|raise|lower|turn|move|make|change|try)\b",
    "menus": rf"\bmenu\b|{ORDER}(?:choose|select|pick|switch to|change)\b",
    "switches": rf"you be the solver|\b(?:un)?tick\b|{ORDER}(?:switch|turn (?:on|off))\b",
    "buttons": rf"\bbuttons?\b|\bundo\b|{ORDER}(?:press|click|answer|add|delete)\b",
    "zoom": rf"{ORDER}(?:zoom|pan)\b",
    "play": r"\bplay button|\bpress play\b",
}
ABOUT_A_WIDGET = re.compile(
    r"\b(?:widget|playground|slider|drag|ring|tick|zoom|switch (?:on|off)|you be the solver)",
    re.IGNORECASE,
)


def caption(recording: Recording) -> str:
    """What works in a widget's recording, and what does not."""
    sentences = []
    if recording["handle"]:
        sentences.append("Drag the ring: here it keeps to a grid of recorded points.")
    if recording["turns"]:
        sentences.append("Drag the picture to turn it, among recorded views.")
    if recording["skips"] and recording["slider"]:
        sentences.append(f"After a drag, the {recording['slider']} slider may have fewer stops.")
    fixed = recording["fixed"]
    if settings := [each for k in ("sliders", "menus", "switches") for each in fixed.get(k, ())]:
        sentences.append(f"Fixed here, and live in JupyterLab: {'; '.join(settings)}.")
    sentences += [_lack(kind, recording) for kind in ("rings", "buttons")]
    return " ".join(filter(None, sentences))


def added(cells: list[str], recordings: list[Recording | None]) -> list[str]:
    """The cells' HTML, with notes. `recordings` has each cell's widget, if it shows one."""
    widgets = [k for k, recording in enumerate(recordings) if recording]
    noted = []
    for k, cell in enumerate(cells):
        soup: Any = BeautifulSoup(cell, "html.parser")
        # A passage is about the nearest widget, and rather the one that follows it.
        nearest = min(widgets, key=lambda j: abs(j - k - 0.25), default=None)
        recording = None if nearest is None else recordings[nearest]
        beside = nearest is not None and abs(nearest - k) <= 1
        for passage in soup.select(".prose :is(p, li)"):
            if passage.select("p, li") or passage.find_parent("blockquote"):  # an algorithm's box
                continue
            words = " ".join(passage.text.split())
            about_widget = beside or bool(ABOUT_A_WIDGET.search(words))
            if notes := [*_notes(words, recording, about_widget, beside and passage.name == "li")]:
                passage.append(_notice(" ".join(notes)))
        for output in soup.select(".output"):
            if RUNNING.search(" ".join(output.get_text(" ").split())):
                output.append(_notice("Changing and running code needs JupyterLab."))
        noted.append(str(soup))
    return noted


def _notes(words: str, recording: Recording | None, about_widget: bool, task: bool) -> Iterator[str]:
    if RUNNING.search(words):
        yield "Changing and running code needs JupyterLab."
    if not about_widget:
        return
    asked = [kind for kind, pattern in ASKS.items() if re.search(pattern, words, re.IGNORECASE)]
    if recording is None:
        yield from ["This needs JupyterLab."] if {"rings", "switches"} & {*asked} else []
        return
    if task and not asked:  # an item in a list beside a widget moves something, whatever its verb
        asked = ["sliders"]
    if "sliders" in asked and "rings" not in asked:  # a constraint is slid by its ring
        asked.append("rings")
    for kind in asked:
        if lack := _lack(kind, recording):
            yield lack
        elif kind == "rings" and "drag" in words.lower() and not (recording["handle"] or recording["turns"]):
            yield "Dragging needs JupyterLab."
    if recording["skips"] and "drag" in words.lower() and ("sliders" in asked or not recording["restarts"]):
        yield f"After a drag, the stops that the {recording['slider']} slider skips need JupyterLab."


def _lack(kind: str, recording: Recording) -> str:
    """What to say of this kind of control, or nothing if the recording has it all."""
    if kind in ("zoom", "play"):
        return f"{'Zooming' if kind == 'zoom' else 'The play button'} needs JupyterLab."
    if not (fixed := recording["fixed"].get(kind)):
        return ""
    if kind == "rings":
        others = "anything but the start" if recording["handle"] else "the points"
        return f"Dragging {others} needs JupyterLab."
    if kind == "buttons":
        return "The widget's buttons need JupyterLab."
    names = text.listing(f"“{each.partition(' = ')[0]}”" for each in fixed)
    return f"Changing {names} needs JupyterLab."


def _notice(words: str) -> Any:
    return BeautifulSoup(f'<span class="notice">{escape(words)}</span>', "html.parser")
