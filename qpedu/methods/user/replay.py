"""You be the solver: a student's decisions, replayed through the real method."""

from collections.abc import Callable
from typing import Any

from qpedu.methods.common.choices import Choice
from qpedu.model import text
from qpedu.result import Result
from qpedu.trace import Step


class Replay:
    """Runs a method on the answers given so far, and on its own rule from there on.

    `run` takes the options `choose` and `callback`, as `functools.partial(solve, qp, name)` does.
    `pending` is the first decision not yet made, and `known` counts the steps that precede it.
    `feedback` is about the latest answer, and `legal` says whether that was accepted.
    """

    def __init__(self, run: Callable[..., Result]) -> None:
        self._run, self.answers, self.feedback = run, list[Any](), ""
        self.pending: Choice | None = None
        self.legal = False
        self._replay()

    def answer(self, answer: Any) -> bool:
        """Make the pending decision, if it is legal. `feedback` says why not, or what it costs."""
        choice, before = self.pending, self.result
        self.legal = False
        if choice is None:
            self.feedback = "The run is over: there is nothing left to decide."
            return False
        if objection := choice.objection(answer):
            self.feedback = f"Not legal. {objection}"
            return False
        self.legal = True
        self.answers.append(answer)
        self._replay()
        now, extra = self.result, self.result.iterations - before.iterations
        if answer == choice.default:
            self.feedback = "Legal, and just what the method's own rule does."
        elif before.solved and not now.solved:
            self.feedback = f"Legal, but the method no longer gets to a solution: {now.status}."
        else:
            cost = f"{'costs' if extra > 0 else 'saves'} {text.count(abs(extra), 'step')}"
            total = f"{now.iterations} in all, against {before.iterations} by the method's own rule"
            self.feedback = f"Legal. It {cost if extra else 'costs nothing'}: {total}."
            if abs(now.objective - before.objective) > 1e-5 * (1 + abs(before.objective)):
                ends = f"{text.number(now.objective)}, not {text.number(before.objective)}"
                self.feedback += f" It ends elsewhere, at f = {ends}."
        return True

    def _replay(self) -> None:
        steps, asked = list[Step](), list[tuple[Choice, int]]()

        def choose(choice: Choice) -> Any:
            asked.append((choice, len(steps)))
            turn = len(asked) - 1
            return self.answers[turn] if turn < len(self.answers) else choice.default

        self.result = self._run(choose=choose, callback=steps.append)
        waiting = asked[len(self.answers) :]
        self.pending, self.known = waiting[0] if waiting else (None, len(self.result.steps))
