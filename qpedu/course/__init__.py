"""What belongs to the lessons: their pictures, their checks, and the trial of a method."""

from qpedu.course.feedback import Feedback, Wrong, check

__all__ = ["Feedback", "Wrong", "check"]
