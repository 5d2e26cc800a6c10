"""The one record of what we wrote, which lessons, homework and the site all keep."""

import json
from hashlib import sha256

import pytest

from qpedu.teaching.folder import Folder


def test_the_first_format_of_a_lessons_record_is_read(tmp_path):
    for name in "untouched", "edited":
        (tmp_path / name).write_bytes(b"old" if name == "untouched" else b"mine")
    record = dict.fromkeys(["untouched", "edited"], sha256(b"old").hexdigest())
    (tmp_path / "record").write_text(json.dumps(record))
    for edition in b"new", b"newer":
        assert Folder(tmp_path, "record").write(dict.fromkeys(record, edition)) == ["edited"]
        assert [(tmp_path / name).read_bytes() for name in record] == [edition, b"mine"]


@pytest.mark.parametrize("record", ["damaged", "7", '{"file": 7}', '{"file": {}}', "[[]]"])
def test_with_a_damaged_record_nothing_is_overwritten(record, tmp_path):
    (tmp_path / "file").write_bytes(b"mine")
    (tmp_path / "record").write_text(record)
    assert Folder(tmp_path, "record").write({"file": b"ours"}) == ["file"]
    assert (tmp_path / "file").read_bytes() == b"mine"


def test_a_file_that_is_right_already_is_left_alone_and_can_be_updated_later(tmp_path):
    file = tmp_path / "file"
    file.write_bytes(b"old")
    inode = file.stat().st_ino
    assert Folder(tmp_path, "record").write({"file": b"old"}) == []
    assert file.stat().st_ino == inode
    assert Folder(tmp_path, "record").write({"file": b"new"}) == []
    assert file.read_bytes() == b"new"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["file", "record"]
