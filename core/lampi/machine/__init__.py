"""The paper's stack machine. Start at `stacks`, `wind` and `need`; docs/machine.md is the guide.

A module or function whose description starts with "Ours" has no counterpart in the paper.
"""
