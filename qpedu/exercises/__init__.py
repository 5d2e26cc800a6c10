"""Self-checking exercises. Each lesson has a module of checks in this package.

A check works the right answer out from the problem, and says what is wrong with the student's.
"""

from qpedu.exercises.feedback import Feedback

__all__ = ["Feedback"]
