"""From the surface tree to core terms. Start at `typed`, then `expressions.rules`.

`declarations`, `expressions` and `matching` hold the typing rules. They compute with `semantics`,
solve with `holes`, and explain with `reports`. `untyped` is the translation that checks nothing,
and the modules beside this one serve both.
"""
