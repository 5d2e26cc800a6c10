"""No page tells its reader to do what it cannot do."""

import pytest
from bs4 import BeautifulSoup

from qpedu.teaching.site import notices, to_html

STEPPER = dict(handle="start", turns=False, slider="step", skips=False, restarts=True)
STEPPER |= dict(fixed={"switches": ["you be the solver = off"], "menus": ["<b>method = hashim"]})
POINTS = STEPPER | dict(handle="", fixed={"rings": ["p1", "p2"], "sliders": ["C = 1"]})


def note(words, recording, between=0):
    cells = [f'<div class="prose">{to_html.markdown(words)}</div>', *[""] * between, ""]
    first, *_ = notices.added(cells, [None] * (1 + between) + [recording])
    return " ".join(each.text for each in BeautifulSoup(first, "html.parser").select(".notice"))


@pytest.mark.parametrize(
    "words, recording, said",
    [
        ("Switch on *you be the solver*.", STEPPER, "Changing “you be the solver” needs"),
        ("- Look. Then choose *saddle*.", STEPPER, "Changing “<b>method” needs"),
        ("Drag a triangle.", POINTS, "Dragging the points needs"),
        ("Now set $C$ to 100.", POINTS, "Changing “C” needs"),
        ("1. Push constraint 2 past the origin.", POINTS, "Dragging the points needs"),
        ("Zoom in on the last steps.", STEPPER, "Zooming needs"),
        ("Fill in the gaps and run the cell.", None, "running code needs"),
        ("Drag the ring.", None, "This needs"),
    ],
)
def test_what_a_page_cannot_do_is_said_beside_the_passage(words, recording, said):
    assert f"{said} JupyterLab" in note(words, recording)


@pytest.mark.parametrize(
    "words",
    ["Drag the green ring.", "Press the step button.", "Use the slider.", "> 1. Choose a pivot."],
)
def test_what_it_can_do_gets_no_note(words):
    assert note(words, STEPPER) == ""


def test_far_from_a_widget_only_passages_about_it_get_a_note():
    assert note("Choose a basis.", STEPPER, between=3) == ""
    assert "JupyterLab" in note("Go back to the widget and switch it on.", STEPPER, between=3)
