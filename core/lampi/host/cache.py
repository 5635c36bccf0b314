"""Files in the user's cache folder. One that is missing or damaged is simply made again."""

from __future__ import annotations

import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_DIGEST = hashlib.sha256().digest_size


def cache_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return (Path(base) if base and os.path.isabs(base) else Path.home() / ".cache") / "lampi"


def cached(name: str, make: Callable[[], bytes]) -> bytes:
    """What `make` gives, which must be the same whenever `name` is."""
    with suppress(OSError, RuntimeError), (cache_folder() / name).open("rb") as file:
        digest, content, status = file.read(_DIGEST), file.read(), os.fstat(file.fileno())
        # It may be run as code, so nobody else may have written it.
        is_own = not hasattr(os, "getuid") or (
            status.st_uid == os.getuid() and not status.st_mode & 0o022
        )
        if is_own and digest == hashlib.sha256(content).digest():
            return content
    content = make()
    with suppress(OSError, RuntimeError):
        (folder := cache_folder()).mkdir(parents=True, exist_ok=True, mode=0o700)
        handle, draft = tempfile.mkstemp(dir=folder)
        try:
            with open(handle, "wb") as new:
                new.write(hashlib.sha256(content).digest() + content)
            os.replace(draft, folder / name)
        finally:
            Path(draft).unlink(missing_ok=True)
    return content
