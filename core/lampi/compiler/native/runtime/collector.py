"""Cheney's copying collector: what is alive moves to a new space, and the old one is dropped whole.

`heap.py` says when. It has `scan` go over the stack, and then over the new space itself, until that
catches up with `run.hp`, where the copies are being put. So there is no recursion.
"""

from __future__ import annotations

from lampi.compiler.native.layout import ALIAS, DATA, FLOAT, HEADER, SELECTOR, TAG, THUNK, WORD
from lampi.compiler.native.llvm.dialect import api, load, run, store
from lampi.compiler.native.runtime.control import size_of


def scan(address: int, end: int) -> int:
    """Move what the words up to `end` point to, stopping at `run.hp`. Says how far it got."""
    while address < end and address != run.hp:
        word: int = load(address, 0)
        if _is_old(word):
            store(address, 0, move(word))
        elif word == FLOAT:  # its bits may look like anything
            address += WORD
        address += WORD
    return address


def _is_old(word: int) -> int:
    if word & 1 or word < run.old or word >= run.old_end or word & TAG == HEADER:  # noqa: SIM103
        return False
    return True


def move(word: int) -> int:
    """What a word becomes. An object that has moved has its new address in place of its header."""
    word = _follow(word)
    while _is_old(word) and word & TAG == THUNK and load(word, 0) == SELECTOR and shortcut(word):
        word = _follow(word)
    if not _is_old(word):
        return word
    old = word - (word & TAG)
    header: int = load(old, 0)
    if header & TAG != HEADER:
        return header
    new: int = run.hp
    size = size_of(header)
    run.hp = new + size * WORD
    while size:
        size -= 1
        store(new, size, load(old, size))
    store(old, 0, new + (word & TAG))
    return new + (word & TAG)


def _follow(word: int) -> int:
    """Skip evaluated thunks and aliases, so that they take no room afterwards."""
    end = word
    while end & TAG == THUNK and _is_old(end) and (load(end, 1) & TAG or load(end, 0) == ALIAS):
        end = load(end, 1)
    while word != end:  # whoever comes this way next goes straight there
        passed = word
        word = load(passed, 1)
        store(passed, 1, end)
    return end


def shortcut(selector: int) -> int:
    """Make `snd p` an alias of that field, if `p` has been evaluated.

    Otherwise it would keep all of `fst p` alive, while that is being consumed (Wadler, 1987).
    """
    subject = _follow(load(selector, 2))
    if subject & TAG != DATA:
        return False
    header = load(subject - DATA, 0)
    if header & TAG != HEADER:
        header = load(header - DATA, 0)
    if header != load(selector, 3):
        return False
    field = _follow(load(subject - DATA, load(selector, 4) >> 1))
    if field == selector:
        return False
    store(selector, 0, ALIAS)
    store(selector, 1, field)
    return True


def sweep(keep: int) -> int:
    """Let go of the Python object of each handle that has not moved, or unless `keep`, of all.
    Says how many are left.

    Handles are linked by their addresses plus 1, which `scan` takes for Ints and does not follow.
    """
    handle = run.handles - 1
    run.handles = 1
    left = 0
    while handle:
        moved = load(handle, 0)
        if keep and moved & TAG == DATA:
            store(moved - DATA, 2, run.handles)
            run.handles = moved - DATA + 1
            left += 1
        else:
            api.Py_DecRef(load(handle, 1))
        handle = load(handle, 2) - 1
    return left
