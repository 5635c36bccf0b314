"""Stores unlike a POSIX folder: S3, as moto serves it on loopback, and a folder on Windows."""

import os
from uuid import uuid4

import pytest

from lampi import Session
from lampi.store.folder import Folder
from tests.store.helpers import failure, files, run_elsewhere, value


@pytest.fixture(scope="module")
def s3(tmp_path_factory):
    """A client of a server of our own, which this process and its children take for S3."""
    pytest.importorskip("s3fs")
    server = pytest.importorskip("moto.server").ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = "http://{}:{}".format(*server.get_host_and_port())
    absent = str(tmp_path_factory.mktemp("aws") / "absent")
    settings = {
        "AWS_ACCESS_KEY_ID": "testing",
        "AWS_SECRET_ACCESS_KEY": "testing",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": absent,
        "AWS_SHARED_CREDENTIALS_FILE": absent,
        "AWS_ENDPOINT_URL": endpoint,
        "FSSPEC_S3_ENDPOINT_URL": endpoint,
        "no_proxy": "127.0.0.1",
    }
    import botocore.session
    import fsspec.config

    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            patch.delenv(name)
        for name, setting in settings.items():
            patch.setenv(name, setting)
        patch.setitem(fsspec.config.conf, "s3", {"endpoint_url": endpoint})
        yield botocore.session.get_session().create_client("s3", endpoint_url=endpoint)
    server.stop()


@pytest.fixture
def bucket(s3, monkeypatch):
    s3.create_bucket(Bucket=(name := uuid4().hex))
    monkeypatch.setenv("LAMPI_STORE", f"s3://{name}/lampi")
    return name


def test_what_another_process_saves_is_found_after_a_listing(bucket):
    session = Session()
    mine = value(session, "%save 1")
    assert value(session, f"%load {mine[:1]} as one\none") == "1"  # this lists every object
    theirs = run_elsewhere("%save 6 * 7").stdout.strip()
    for name in theirs, theirs[:8]:
        assert value(session, f"%load {name} as n\nn") == "42"


@pytest.mark.parametrize("text", ["%save 1", "%load 0123 as n", f"%load {'0' * 64} as n", "%cache"])
def test_a_mistyped_bucket_is_an_error_and_is_not_made(s3, text):
    error = failure(Session(store="s3://mistyped/lampi"), text)
    assert error.kind == "store" and "s3://mistyped/lampi" in error.message
    assert "bucket does not exist" in error.message
    assert "mistyped" not in [each["Name"] for each in s3.list_buckets()["Buckets"]]


def test_files_on_s3_are_replaced_listed_and_removed(s3, bucket):
    folder = Folder(None)
    assert (folder.read("a/b"), folder.sizes("a")) == (None, {})
    for data in b"old", b"newer":
        folder.write("a/b", data)
    assert (folder.read("a/b"), folder.sizes("a")) == (b"newer", {"b": 5})
    folder.remove("a")
    assert s3.list_objects_v2(Bucket=bucket)["KeyCount"] == 0


@pytest.mark.parametrize("prefix", ["", "file://"])
def test_a_file_is_replaced_in_one_step_under_the_rules_of_windows(tmp_path, monkeypatch, prefix):
    """There `rename` refuses a file that exists, and `replace` one that a reader has open."""
    folder, refusals, replace = Folder(f"{prefix}{tmp_path}"), [PermissionError()], os.replace

    def rename(source, target):
        raise FileExistsError

    def replace_later(source, target):
        if refusals:
            raise refusals.pop()
        replace(source, target)

    folder.write("slot", b"old")
    monkeypatch.setattr(os, "rename", rename)
    monkeypatch.setattr(os, "replace", replace_later)
    with open(tmp_path / "slot", "rb") as reader:
        folder.write("slot", b"new")
        assert reader.read() == b"old"
    assert folder.read("slot") == b"new" and files(tmp_path) == [tmp_path / "slot"]
