"""Files under a folder or an fsspec URL, written atomically. Every failure is a `store` error."""

from __future__ import annotations

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from lampi.errors import LampiError

# These have no folders, and replace an object in one step. Asked for a folder, they make a bucket.
_OBJECT_STORES = {"s3", "s3a", "gs", "gcs", "abfs", "az", "oss"}
_PAUSES_FOR_A_READER = 0.01, 0.05, 0.2, 0.5


def default_location() -> str:
    data = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"
    return os.environ.get("LAMPI_STORE") or str(Path(data) / "lampi" / "store")


class Folder:
    """Paths are relative to the folder, with `/` between their parts."""

    def __init__(self, location: str | None) -> None:
        import fsspec  # type: ignore[import-untyped]  # slow, and a worker never needs it

        self.location = location or default_location()
        with self._trying("opened"):
            if "://" in self.location:  # a listing that is kept would hide what others have saved
                self._files, root = fsspec.core.url_to_fs(self.location, use_listings_cache=False)
            else:
                self._files = fsspec.filesystem("file")
                root = Path(self.location).expanduser().absolute().as_posix()
        self._root: str = root.rstrip("/")
        protocol = self._files.protocol
        self._protocols = {protocol} if isinstance(protocol, str) else set(protocol)

    def read(self, path: str) -> bytes | None:
        """The content of a file, or None if there is none."""
        with self._trying("read"), _unless_absent():
            return bytes(self._files.cat_file(f"{self._root}/{path}"))
        return None

    def write(self, path: str, data: bytes) -> None:
        """Replace a file, so that a reader sees all of the old content or all of the new."""
        path = f"{self._root}/{path}"
        directory = path.rpartition("/")[0]
        draft = f"{directory}/.draft-{uuid4().hex}"
        with self._trying("written"):
            if self._protocols & _OBJECT_STORES:
                self._files.pipe_file(path, data)
                return
            self._files.makedirs(directory, exist_ok=True)
            try:
                self._files.pipe_file(draft, data)
                (_replace if "file" in self._protocols else self._files.mv)(draft, path)
            except BaseException:
                with suppress(OSError):
                    self._files.rm_file(draft)
                raise

    def sizes(self, directory: str) -> dict[str, int]:
        """The size of each file under a directory, by its path within that directory."""
        with self._trying("read"), _unless_absent():
            top = f"{self._root}/{directory}"
            found = self._files.find(top, detail=True)
            return {
                path.removeprefix(f"{top}/"): details["size"]
                for path, details in found.items()
                if not path.rpartition("/")[2].startswith(".")
            }
        return {}

    def remove(self, path: str) -> None:
        """Delete a file, or a directory with all that it holds, if it is there."""
        with self._trying("written"), _unless_absent():
            self._files.rm(f"{self._root}/{path}", recursive=True)

    @contextmanager
    def _trying(self, verb: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # each fsspec back end has exceptions of its own
            raise LampiError(
                "store",
                f"The store at {self.location} cannot be {verb}: {str(error) or repr(error)}",
                hints=["LAMPI_STORE names the store: a folder or an fsspec URL."],
            ) from None


@contextmanager
def _unless_absent() -> Iterator[None]:
    """Pass over a file that is not there, but not a bucket, whose name may be mistyped."""
    try:
        yield
    except FileNotFoundError as error:
        if "bucket does not exist" in str(error):
            raise


def _replace(draft: str, path: str) -> None:
    """On Windows fsspec's `mv` copies over an existing file, and a reader holds up a rename."""
    for pause in _PAUSES_FOR_A_READER:
        with suppress(PermissionError):
            return os.replace(draft, path)
        time.sleep(pause)
    return os.replace(draft, path)
