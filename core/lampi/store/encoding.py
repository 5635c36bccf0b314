"""Canonical forms as protobuf objects, and verified objects as forms again."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Container, Iterator
from typing import Any

from google.protobuf.message import DecodeError

from lampi.errors import LampiError
from lampi.store.schema import Object
from lampi.terms.digest import Form, Label

VERSION = 1

# A sub-term becomes an object of its own once it holds this many nodes. The rule looks only
# downward, so a sub-term is cut in the same places wherever it occurs, and is stored once.
_OBJECT_NODES = 128
_BYTES_PER_NODE = 32
_LARGEST_OBJECT = 2**30

# A link to another object, or a label and the places of its parts.
_Node = bytes | tuple[Label, tuple[int, ...]]


def damaged(digest: bytes, reason: str) -> LampiError:
    return LampiError(
        "store",
        f"The stored object {digest.hex()} is damaged: {reason}.",
        hints=["Saving the same term again repairs it."],
    )


def encode(root: Form, known: Container[bytes] = ()) -> Iterator[tuple[bytes, bytes]]:
    """The hash and bytes of each object that `root` needs, after those that it links to.

    Its own comes last. Of the others, those that are `known` are left out.
    """
    weights: dict[Form, int] = {}
    written: set[bytes] = set()

    def is_stored(form: Form) -> bool:
        return form is not root and (form.digest in written or form.digest in known)

    for form in _bottom_up(root, is_stored):
        if is_stored(form):
            continue
        weight = 1 + sum(map(len, form.label.data)) // _BYTES_PER_NODE
        weights[form] = weight + sum([weights.get(part, 1) for part in form.parts])
        if weights[form] >= _OBJECT_NODES or form.label.kind == "group" or form is root:
            yield form.digest, pack(form, is_stored)
            written.add(form.digest)
            del weights[form]


def pack(root: Form, is_linked: Callable[[Form], bool] = lambda form: False) -> bytes:
    """One object that holds all of `root` but the parts that it links to."""
    message = Object(version=VERSION)
    add = message.nodes.add
    nodes: dict[_Node, int] = {}
    places: dict[Form, int] = {}
    for form in _bottom_up(root, is_linked):
        place = len(nodes)
        if is_linked(form):
            places[form] = nodes.setdefault(form.digest, place)
            if places[form] == place:
                add(link=form.digest)
            continue
        parts = tuple([places[part] for part in form.parts])
        places[form] = nodes.setdefault((form.label, parts), place)
        if places[form] == place:
            kind, numbers, data, hints = form.label
            distances = [place - part for part in parts]
            add(kind=kind, numbers=map(int, numbers), data=data, parts=distances, hints=hints)
    return zlib.compress(message.SerializeToString())


def _bottom_up(root: Form, is_leaf: Callable[[Form], bool]) -> Iterator[Form]:
    seen: set[Form] = set()
    todo = [(root, False)]
    while todo:
        form, returning = todo.pop()
        if returning:
            yield form
        elif form not in seen:
            seen.add(form)
            todo.append((form, True))
            if not is_leaf(form):
                todo += [(part, False) for part in reversed(form.parts)]


def decode(digest: bytes, fetch: Callable[[bytes], bytes], loaded: dict[bytes, Form]) -> Form:
    """The form with this hash. Objects not yet in `loaded` are fetched, verified and added."""
    parsed: dict[bytes, list[_Node]] = {}
    todo = [digest]
    while todo:
        name = todo[-1]
        if name in loaded:
            todo.pop()
        elif name in parsed:
            loaded[name] = _assemble(parsed.pop(name), loaded)
        else:
            # Verified links cannot form a cycle: an object's hash depends on theirs.
            parsed[name] = _verify(name, _parse(name, fetch(name)))
            todo += [node for node in parsed[name] if isinstance(node, bytes)]
    return loaded[digest]


def unpack(digest: bytes, data: bytes) -> Form:
    """The form in an object that links to no other."""
    nodes = _verify(digest, _parse(digest, data))
    if any(isinstance(node, bytes) for node in nodes):
        raise damaged(digest, "it is incomplete")
    return _assemble(nodes, {})


def kind_of(digest: bytes, data: bytes) -> str:
    return str(_parse(digest, data).nodes[-1].kind)


def _parse(digest: bytes, data: bytes) -> Any:
    stream = zlib.decompressobj()
    try:
        message = Object.FromString(stream.decompress(data, _LARGEST_OBJECT))
    except (zlib.error, DecodeError, UnicodeDecodeError):
        raise damaged(digest, "it cannot be decoded") from None
    if not stream.eof or stream.unused_data:
        raise damaged(digest, "it has the wrong length")
    if message.version > VERSION:
        raise LampiError(
            "store",
            f"The stored object {digest.hex()} has format version {message.version}, "
            f"which is newer than this lampi's {VERSION}.",
            hints=["Upgrade lampi to read it."],
        )
    if message.version < 1 or not message.nodes or message.nodes[-1].link:
        raise damaged(digest, "it holds no term")
    return message


def _verify(digest: bytes, message: Any) -> list[_Node]:
    nodes: list[_Node] = []
    digests: list[bytes] = []
    used: set[int] = set()
    for place, node in enumerate(message.nodes):
        if node.link:
            if len(node.link) != len(digest):
                raise damaged(digest, "a link is no hash")
            nodes.append(node.link)
            digests.append(node.link)
            continue
        parts = tuple([place - distance for distance in node.parts])
        if parts and not 0 <= min(parts) <= max(parts) < place:
            raise damaged(digest, "a node refers to one that is not there")
        label = Label(node.kind, tuple(node.numbers), tuple(node.data), tuple(node.hints))
        nodes.append((label, parts))
        digests.append(label.digest([digests[part] for part in parts]))
        used.update(parts)
    if digests[-1] != digest or len(used) != len(nodes) - 1:
        raise damaged(digest, "its content does not match its hash")
    return nodes


def _assemble(nodes: list[_Node], loaded: dict[bytes, Form]) -> Form:
    forms: list[Form] = []
    for node in nodes:
        if isinstance(node, bytes):
            forms.append(loaded[node])
        else:
            forms.append(Form(node[0], tuple([forms[part] for part in node[1]])))
    return forms[-1]
