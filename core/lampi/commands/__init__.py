"""The `%` commands, and the running of the cells that hold them."""
