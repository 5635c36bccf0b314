"""Classes and instances. `terms/classes.py` shows the core terms that they become.

`declarations` and `instances` have the rules for `class` and `instance`. `search` finds the
instance for a constraint, and asks `deriving` for equality and order on data.
"""
