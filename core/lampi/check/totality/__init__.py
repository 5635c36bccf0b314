"""Whether a term is sure to give a value. It is decided on core terms, so no notation hides a call.

Start at `reach.py`, which visits all that a term depends on. It asks `termination.py` about
definitions, and `positivity.py` about data types. When in doubt, each of them refuses.
"""
