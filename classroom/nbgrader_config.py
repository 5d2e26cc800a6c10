"""nbgrader reads this when it is run in this folder. docs/marking.md has the steps."""

from nbgrader.converters import Autograde
from nbgrader.preprocessors import Execute, NbGraderPreprocessor
from traitlets.config import get_config

c = get_config()
c.CourseDirectory.course_id = "qpedu"

# The checks stop an endless loop by counting its lines, the same on any machine. This limit, in
# seconds for a cell, is for a loop outside any function. A cell that meets it silently scores 0,
# so it is far above the few seconds that a right answer takes.
c.Execute.timeout = 300

# A test cell that a student has deleted is put back, and run.
c.OverwriteCells.add_missing_cells = True


class StderrIsNoFailure(NbGraderPreprocessor):
    """nbgrader gives 0 to a cell that writes to stderr, as a student's logging does."""

    def preprocess_cell(self, cell, resources, index):
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                output["name"] = "stdout"
        return cell, resources


steps = list(Autograde.autograde_preprocessors.default())
steps.insert(steps.index(Execute) + 1, StderrIsNoFailure)
c.Autograde.autograde_preprocessors = steps
