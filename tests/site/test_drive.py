"""The worker's copy of the files reports what programs change, and nothing else."""

from lampi_site.worker.drive import Drive


def test_changes_go_each_way_once(tmp_path):
    drive = Drive(tmp_path)
    drive.update({"week/": {}, "week/a": {"content": "YQ=="}, "b": {"content": ""}})
    assert (tmp_path / "week/a").read_text() == "a"
    assert drive.changes() == {}
    (tmp_path / "week/a").write_bytes("λ".encode())
    (tmp_path / "b").rename(tmp_path / "c")
    (tmp_path / "c").write_bytes(b"\xff")
    assert drive.changes() == {
        "week/a": {"format": "text", "content": "λ"},
        "b": None,
        "c": {"format": "base64", "content": "/w=="},
    }
    drive.update({"week/": None, "week/a": None})
    assert (drive.changes(), list(tmp_path.iterdir())) == ({}, [tmp_path / "c"])
