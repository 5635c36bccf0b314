"""Where it goes: sizes, folding, and the places of boxes and lines."""
