"""Settings for grading lampi notebooks with nbgrader. docs/teaching.md says how to use them."""

import secrets

c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "lampi"

# What a student finds in place of an answer: a goal, which fits any type.
c.ClearSolutions.code_stub = {"lampi": "?yourAnswer"}

# A test cell that does not run shows no error, and would earn its points. So the tag that skips a
# cell is one that no student can know.
c.Execute.skip_cells_with_tag = secrets.token_hex()

# Checks end by themselves. This is for a student's own cell that does not.
c.Execute.timeout = 120
