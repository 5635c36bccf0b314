"""The primitives, each defined once for every engine.

Start at `table`. `arithmetic`, `text`, `actions` and `packed` are its topics. `foreign` makes more
from Python functions, and `marshal` carries values to them and back.
"""
