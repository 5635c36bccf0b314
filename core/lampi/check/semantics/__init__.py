"""Normalisation by evaluation: what types mean while they are checked.

Start at `values`. `evaluation` makes them, `reduction` unfolds them, and `quotation` reads them
back. `state` and `context` hold what is known of a declaration, and at one place in it.
`finishing` puts the solutions of holes in place, so that only core terms remain.
"""
