"""You be the solver says plainly whether each answer was legal."""

import pytest

import qpedu
from qpedu.problems.examples import pentagon
from qpedu.views import Judged, StepScene
from qpedu.views.renderer import Renderer

ASKING = [name for name, method in qpedu.METHODS.items() if "choose" in method.options]


@pytest.mark.parametrize("method", ASKING)
def test_answers_are_marked(method):
    concave = pentagon.replace(H=-pentagon.H, c=[1, 1])
    scene = StepScene(concave if method == "concave" else pentagon, method, you_choose=True)
    renderer, marks = Renderer(scene), []
    assert not any(isinstance(entry, Judged) for entry in renderer.frame().panel)
    while (choice := scene.replay.pending) and True not in marks:
        objections = {label: choice.objection(answer) for label, answer in choice.options().items()}
        wrong = [label for label, objection in objections.items() if objection]
        right = [label for label, objection in objections.items() if not objection]
        for label in wrong[:1] + right[:1]:
            scene.actions()[label]()
            verdict = renderer.frame().panel[0]
            assert isinstance(verdict, Judged) and verdict.right == (label in right)
            marks.append(verdict.right)
    assert True in marks
