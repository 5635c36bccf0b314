"""The back end that makes machine code, with a heap and a stack of its own. See `layout`."""
