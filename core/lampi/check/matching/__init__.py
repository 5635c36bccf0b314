"""Dependent pattern matching.

Start at `branching`. `splitting` makes the tree of tests, `refinement` says what each branch may
assume, and `coverage` names a case that has no arm.
"""
