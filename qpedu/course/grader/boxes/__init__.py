"""Each lab's algorithm box: its steps in words, what they decide, and problems that make them act.

To check a new method, describe its `Box` in one of these files.
"""

from qpedu.course.grader.boxes import first_order, interior, working_set
from qpedu.course.grader.boxes.box import Box

BOXES = {
    each.function.__name__: each
    for file in (working_set, interior, first_order)
    for each in vars(file).values()
    if isinstance(each, Box)
}
