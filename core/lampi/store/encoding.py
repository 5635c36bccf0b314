"""Canonical forms as protobuf objects, and verified objects as forms again."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Container, Iterator
from typing import Any

from google.protobuf.message import DecodeError

from lampi.errors import LampiError
from lampi.store.schema import Object
from lampi.terms.digest import Form, Label, bottom_up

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

    for form in bottom_up(root, is_stored):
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
    for form in bottom_up(root, is_linked):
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


def decode(digest: bytes, fetch: Callable[[bytes], bytes], loaded: dict[bytes, Form]) -> Form:
    """The form with this hash. Objects not yet in `loaded` are fetched, verified and added."""
    linked: dict[bytes, Form] = {}
    unread: list[Form] = []

    def link(name: bytes) -> Form:
        """A form that has only its hash until its object is read."""
        if name not in loaded and name not in linked:
            linked[name] = Form(Label("link"))
            linked[name].digest = name
            unread.append(linked[name])
        return loaded.get(name) or linked[name]

    root = link(digest)
    # Verified links cannot form a cycle: an object's hash depends on theirs.
    while unread:
        form = unread.pop()
        content = _read(form.digest, fetch(form.digest), link)
        form.label, form.parts = content.label, content.parts
    loaded.update(linked)
    return root


def unpack(digest: bytes, data: bytes) -> Form:
    """The form in an object that links to no other."""

    def link(_: bytes) -> Form:
        raise damaged(digest, "it is incomplete")

    return _read(digest, data, link)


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


def _read(digest: bytes, data: bytes, link: Callable[[bytes], Form]) -> Form:
    """The form in an object, verified against its hash."""
    forms: list[Form] = []
    used: set[Form] = set()
    for node in _parse(digest, data).nodes:
        if node.link:
            if len(node.link) != len(digest):
                raise damaged(digest, "a link is no hash")
            forms.append(link(node.link))
            continue
        distances = node.parts[:]  # a slice is the quickest way out of protobuf
        if distances and not 0 < min(distances) <= max(distances) <= len(forms):
            raise damaged(digest, "a node refers to one that is not there")
        parts = tuple([forms[-distance] for distance in distances])
        label = Label(node.kind, tuple(node.numbers[:]), tuple(node.data[:]), tuple(node.hints[:]))
        forms.append(Form(label, parts))
        used.update(parts)
    if forms[-1].digest != digest or len(used) != len(forms) - 1:
        raise damaged(digest, "its content does not match its hash")
    return forms[-1]
