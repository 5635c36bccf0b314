"""A machine's run as a reader follows it: its history, its sentences and its calculation."""
