"""Notation that stands for something simpler, removed as the tree is built.

Both elaborators see only what is left. Each node that is made here has the place of the text that
it stands for, so an error in it is an error in the user's own words.
"""
