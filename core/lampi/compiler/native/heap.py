"""The memory of one evaluation: its stack, its heap, and when to collect."""

from __future__ import annotations

import ctypes
import mmap
from contextlib import suppress
from contextvars import ContextVar
from typing import Any
from weakref import WeakSet

from lampi.compiler.native.layout import SLACK, SLICE, WORD, Run
from lampi.compiler.native.system import system
from lampi.limits import Limits

_WORDS_PER_LEVEL = 8  # of `depth`: a frame that updates a thunk, and one that saves three values
_SPARE_WORDS = 1000
_WORDS_PER_STACK = 6  # of `stacks`: a list cell takes three words, and two or three stacks
_WORDS_PER_OBJECT = 6  # that a handle's Python object is counted as
_LEAST_ROOM = 4 * SLICE
_GROWTH = 3  # so much room for each byte that is alive, so that collecting takes a fixed share
_SCANNED_AT_ONCE = 2**24  # bytes; an interrupt gets through in between
_ROOT_COST = 500  # what a root of Python's costs a collection, in bytes copied


def _view(kind: Any) -> Any:
    """All of memory as an array. It starts at word 1, since ctypes refuses a null pointer."""
    return ctypes.cast(WORD, ctypes.POINTER(kind))


WORDS, FLOATS, OBJECTS = _view(ctypes.c_int64), _view(ctypes.c_double), _view(ctypes.py_object)


def index(address: int) -> int:
    """Where an address, with any tag, is in those arrays."""
    return (address >> 3) - 1


class Root:
    """A value that Python holds. The collector keeps `word` up to date."""

    __slots__ = ("__weakref__", "word")

    def __init__(self, word: int) -> None:
        self.word = word


class _Space:
    """Memory from the system, which takes none until it is touched."""

    def __init__(self, size: int) -> None:
        private = {"flags": mmap.MAP_PRIVATE} if hasattr(mmap, "MAP_PRIVATE") else {}
        try:
            self._pages = mmap.mmap(-1, size + 2 * SLACK * WORD, **private)
        except (OSError, OverflowError):
            raise MemoryError from None
        if size > _LEAST_ROOM:
            with suppress(AttributeError, OSError):
                self._pages.madvise(mmap.MADV_HUGEPAGE)
        self.start, self.size = ctypes.addressof(ctypes.c_char.from_buffer(self._pages)), size


class Heap:
    """If `stressed`, it collects whenever anything has been allocated, and wipes what it leaves."""

    def __init__(self, limits: Limits, initial: int, slots: int, stressed: bool) -> None:
        self._limits, self._stressed, self._system = limits, stressed, system()
        self._slice = 0 if stressed else SLICE
        self._most_stack = (limits.depth * _WORDS_PER_LEVEL + _SPARE_WORDS) * WORD
        self._most_live = (limits.stacks * _WORDS_PER_STACK + _SPARE_WORDS + initial) * WORD
        self._room = _LEAST_ROOM  # bytes that may still be allocated before a collection
        self._space = self._spare = _Space(initial * WORD + _LEAST_ROOM)
        self.stack = _Space(SLICE)
        self.constants = (ctypes.c_int64 * slots)()
        self.is_broken = False  # a collection was stopped half way, so nothing can go on
        self._roots: WeakSet[Root] = WeakSet()
        self.run = run = Run(sp=self.stack.start, hp=self._space.start, handles=1)
        run.constants = ctypes.addressof(self.constants)
        self.address, self._last_hp = ctypes.addressof(run), run.hp

    def close(self) -> None:
        self._system.sweep(self.address, False)
        del self._space, self._spare, self.stack

    def root(self, word: int) -> Root:
        self._roots.add(root := Root(word))
        return root

    def push(self, *words: int) -> None:
        place = index(self.run.sp)
        for word in words:
            WORDS[place] = word
            place += 1
        self.run.sp += len(words) * WORD

    def charge(self, size: int) -> None:
        """As `runtime.objects.handle` does, for memory that a Python object has taken since."""
        self.run.outside += size
        if self.run.outside > SLICE:
            self.run.stack_limit = 0

    def make_room(self) -> None:
        """Let code go on for one more slice. All its values must be on the stack."""
        run = self.run
        depth = run.sp - self.stack.start
        if depth > self._most_stack:
            raise self._limits.exceeded("depth")
        if depth > self.stack.size:
            self._move_stack(depth, min(8 * depth, self._most_stack))
        self._room -= run.hp - self._last_hp + run.outside
        is_full = self._room < SLICE or run.hp + SLICE > self._space.start + self._space.size
        if is_full or (self._stressed and run.hp != self._last_hp):
            self._collect()
        self._last_hp, run.limit, run.outside = run.hp, run.hp + self._slice, 0
        run.stack_limit = self.stack.start + min(self.stack.size, self._most_stack)

    def _move_stack(self, depth: int, size: int) -> None:
        run, new = self.run, _Space(size)
        ctypes.memmove(new.start, self.stack.start, depth)
        if run.ahead > 0:
            run.ahead += new.start - self.stack.start
        self.stack, run.sp = new, new.start + depth

    def _collect(self) -> None:
        run, scan, roots = self.run, self._system.scan, list(self._roots)
        held = (ctypes.c_int64 * len(roots))(*[root.word for root in roots])
        old, used = self._space, run.hp - self._space.start
        others = run.sp - self.stack.start + len(roots) * _ROOT_COST
        size = used + self._room_for(used, others)  # should everything be alive
        if self._spare is old or not size <= self._spare.size <= 8 * size:
            self._spare = old  # which frees the spare one first
            self._spare = _Space(size + size // 4)
        new = self._spare
        ahead, run.ahead, self.is_broken = run.ahead, -1, True
        run.old, run.old_end, run.hp = old.start, run.hp, new.start
        for row in held, self.constants:
            scan(self.address, start := ctypes.addressof(row), start + ctypes.sizeof(row))
        done = self.stack.start
        while done < run.sp:
            done = scan(self.address, done, min(done + _SCANNED_AT_ONCE, run.sp))
        done = new.start
        while done < run.hp:
            done = scan(self.address, done, done + _SCANNED_AT_ONCE)
            if run.hp - new.start > self._most_live:
                raise self._limits.exceeded("stacks")
        objects = self._system.sweep(self.address, True)
        live = run.hp - new.start + objects * _WORDS_PER_OBJECT * WORD
        for root, word in zip(roots, held, strict=True):
            root.word = word
        if self._stressed:
            ctypes.memset(old.start, 0x10, used)
        self._space, self._spare = new, old
        run.ahead, self.is_broken = ahead, False
        if live > self._most_live:
            raise self._limits.exceeded("stacks")
        self._room = self._room_for(live, others)

    def _room_for(self, live: int, others: int) -> int:
        """Near the limit there is less, so that endless growth is found soon after it."""
        near_limit = max(self._most_live - live, self._most_live // 4)
        return _LEAST_ROOM + min(_GROWTH * live, near_limit) + others


HEAP: ContextVar[Heap] = ContextVar("heap")
