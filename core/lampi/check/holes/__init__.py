"""Holes, from the equations that solve them to the core term that has none left.

Start at `unification`, then `solving`. `constraints` is the rules' way in, and keeps what must
wait. `finishing` puts the solutions in place.
"""
