"""The worker's copy of the visitor's files. `extension/static/drive.js` has the originals."""

from __future__ import annotations

import shutil
from base64 import b64decode, b64encode
from pathlib import Path

Model = dict[str, str]  # a file as Jupyter has it: its `content`, in the `format` text or base64
Changes = dict[str, Model | None]  # None for what is gone. A folder's path ends in `/`


class Drive:
    def __init__(self, root: Path) -> None:
        self._root = root
        self._seen = self._stamps()

    def update(self, changes: Changes) -> None:
        """Take in what the visitor has changed."""
        for name, model in changes.items():
            path = self._root / name
            if name.endswith("/"):
                if model is not None:
                    path.mkdir(parents=True, exist_ok=True)
                elif not Path.cwd().is_relative_to(path):
                    shutil.rmtree(path, ignore_errors=True)
            elif model is None:
                path.unlink(missing_ok=True)
                self._seen.pop(name, None)
            else:
                path.write_bytes(b64decode(model["content"]))
                self._seen[name] = _stamp(path)

    def changes(self) -> Changes:
        """What programs have changed since the last call."""
        before, self._seen = self._seen, self._stamps()
        written = [name for name, stamp in self._seen.items() if before.get(name) != stamp]
        return dict.fromkeys(before.keys() - self._seen.keys()) | {
            name: _encode((self._root / name).read_bytes()) for name in written
        }

    def _stamps(self) -> dict[str, tuple[int, int]]:
        files = (path for path in self._root.rglob("*") if path.is_file())
        return {path.relative_to(self._root).as_posix(): _stamp(path) for path in files}


def _encode(data: bytes) -> Model:
    try:
        return {"format": "text", "content": data.decode()}
    except UnicodeError:
        return {"format": "base64", "content": b64encode(data).decode()}


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_mtime_ns, status.st_size
