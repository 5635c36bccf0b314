"""Untyped mode: the surface tree becomes core terms, and nothing is checked.

Start at `items`, then `expressions`. `shapes` is the little that is known of a name without types,
and `plans` and `matches` compile patterns.
"""
