import gzip
import os
import re
import tracemalloc
import unicodedata

import pytest

from qpedu import QPError
from qpedu.model.formats import FormatWarning, files, read, write
from tests.model.formats.samples import DIET, QPS, differences

pytestmark = pytest.mark.filterwarnings("error")

SAVED = {
    **{code: lambda t, code=code: t.encode(code) for code in
       ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "CRLF": lambda t: t.replace("\n", "\r\n") + "\x1a",
    "CR": lambda t: t.replace("\n", "\r"),
    "tabs": lambda t: re.sub(" +", "\t", t),
    "blank lines": lambda t: "\n" + t.replace("\n", "  \n \n"),
    "no last newline": str.rstrip,
    "lower case": lambda t: re.sub(r"(?m)^( ?[A-Z]+)", lambda m: m[1].lower(), t),
    "word processor": lambda t: t.replace(" ", "\xa0").replace("-", "−"),
    "decomposed accents": lambda t: unicodedata.normalize("NFD", t),
    "gzip": lambda t: gzip.compress(t.encode("utf-16")),
}  # fmt: skip


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("text", [QPS, DIET], ids=["qps", "ponceleon"])
def test_as_people_save_it(parse, text, way):
    text = text.replace("HIGH", "CAFÉ").replace("MILK", "CAFÉ")
    assert differences(parse(SAVED[way](text)), parse(text)) == []


def test_blank_lines_count_towards_the_line_number(parse):
    with pytest.raises(QPError, match="line 15:"):
        parse(QPS.replace("1.5", "1,5").replace("\n", "\r\n\r\n"))


def test_code_pages(parse):
    with pytest.warns(FormatWarning, match="Windows-1252"):
        assert parse(QPS.replace("HIGH", "CŒUR").encode("cp1252")).row_names[1] == "CŒUR"
    assert parse(("* café\n" + QPS).encode("cp1252")).n == 3
    russian = QPS.replace("HIGH", "ВЕРХ").encode("cp1251")
    assert parse(russian, encoding="cp1251").row_names[1] == "ВЕРХ"
    with pytest.raises(QPError, match="line 5: This is not utf-8"):
        parse(russian, encoding="utf-8")
    with pytest.raises(QPError, match="Unknown encoding"):
        parse(russian, encoding="cyrilic")


@pytest.mark.parametrize(
    "content, cause",
    [(b"", "empty"), (b"PK\3\4\0\0", "binary"), (gzip.compress(QPS.encode())[:-9], "truncated"),
     (QPS.encode("utf-16")[:-1], "cut short"), ("NAME\nENDATA", "no variables"),
     ("NAME " + "x" * 10_000, "line 1: No line may be"), ("\n" * 4_000_001, "4,000,000 lines")],
    ids=["empty", "zip", "half a gzip", "half a character", "no columns", "wide", "tall"],
)  # fmt: skip
def test_files_that_hold_no_problem(parse, content, cause):
    with pytest.raises(QPError, match=cause):
        parse(content)


def test_every_truncation_is_refused(parse):
    for size in range(len(QPS) - 1):
        with pytest.raises(QPError):
            parse(QPS[:size])


def test_bad_paths(tmp_path, parse):
    qp = parse(QPS)
    for path in (tmp_path / "no" / "such.qps", tmp_path, f"{tmp_path}/a\0b", None):
        with pytest.raises(QPError):
            read(path)
        with pytest.raises(QPError):
            write(qp, path)


def test_too_large_is_refused_before_it_is_held(tmp_path):
    bomb, huge = tmp_path / "bomb.gz", tmp_path / "huge.mps"
    bomb.write_bytes(gzip.compress(b" " * 2**20) * 200)
    with huge.open("wb") as file:
        file.truncate(files.MAX_BYTES + 1)
    tracemalloc.start()
    try:
        for path in (bomb, huge):
            with pytest.raises(QPError, match="128 MiB.*HiGHS"):
                read(path)
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


def test_a_failed_write_leaves_the_old_file(tmp_path, parse, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    qp, path = parse(QPS), tmp_path / "problem.qps"
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(QPError, match="not written: No space left"):
        write(qp, path)
    with pytest.raises(QPError, match="Did you mean 'ponceleon'"):
        write(qp, path, "poncelon")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == QPS


@pytest.mark.skipif(os.name == "nt", reason="POSIX permissions")
def test_permissions_and_links_are_kept(tmp_path, parse):
    qp, old, new, link = parse(QPS), tmp_path / "problem.qps", tmp_path / "new", tmp_path / "link"
    write(qp, new)
    assert new.stat().st_mode == old.stat().st_mode
    old.chmod(0o640)
    link.symlink_to(old)
    write(qp, link)
    assert link.is_symlink() and old.stat().st_mode & 0o777 == 0o640
    assert old.read_text() == new.read_text()
