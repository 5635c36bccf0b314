"""The intermediate form and its passes know no back end."""

import pytest

from tests.test_architecture import imports_of, within


@pytest.mark.parametrize("part", ["ir", "lower", "passes"])
def test_the_front_of_the_compiler_knows_no_back_end(part):
    imports = imports_of(f"lampi.compiler.{part}")
    back_ends = "lampi.compiler.python", "lampi.compiler.native", "ast", "llvmlite"
    assert imports and [each for each in imports if within(each[1], *back_ends)] == []
