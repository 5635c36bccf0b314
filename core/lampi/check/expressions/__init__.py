"""A typing rule for each form of expression.

Start at `rules`, which has the two directions. `typed` says where the rule for each form is.
"""
