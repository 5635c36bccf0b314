"""Core terms → the intermediate form, in the direct or the general mode."""
