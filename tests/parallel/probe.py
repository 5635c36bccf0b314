"""Foreign functions that show where and how often work is done. They log to the working folder."""

import os
import time
from pathlib import Path


def note(n):
    """Take a little while."""
    with open("log", "a") as log:
        print(n, os.getpid(), os.getppid(), file=log)
    time.sleep(0.06)
    return n


def hold(n):
    """Take as long as the file `hold` exists."""
    note(n)
    while Path("hold").exists():
        time.sleep(0.02)
    return n
