"""Solving holes.

Start at `unification`, then `solving`. `constraints` is the rules' way in, and keeps what must
wait.
"""
