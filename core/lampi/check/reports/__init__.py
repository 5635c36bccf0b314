"""What the user reads: errors, hints and goals.

Start at `messages`. Each prints its values through `display`.
"""
