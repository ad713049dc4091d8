import errno
import os
from pathlib import Path

import pytest

from ccuc.errors import OutputError
from ccuc.io.atomic import check_writable, new_folder, write_file


def contents(folder):
    return {str(p.relative_to(folder)): p.read_text() for p in folder.rglob("*") if p.is_file()}


def disk_full(*_):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.fixture
def old(tmp_path):
    write_file(tmp_path / "out" / "old.txt", "old")
    return tmp_path / "out"


def test_text_is_utf8_and_line_ends_are_kept(tmp_path):
    write_file(tmp_path / "a" / "b.txt", b"first")
    write_file(tmp_path / "a" / "b.txt", "ε\r\n")
    assert [p.read_bytes() for p in (tmp_path / "a").iterdir()] == [b"\xce\xb5\r\n"]


def test_a_full_disk_keeps_the_old_file(old, monkeypatch):
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OutputError, match=r"old\.txt: cannot write: No space left"):
        write_file(old / "old.txt", "new")
    assert contents(old) == {"old.txt": "old"}


def test_a_file_does_not_replace_a_folder(old):
    with pytest.raises(OutputError, match="not an ordinary file"):
        write_file(old, "new")


def test_a_folder_appears_only_when_complete(tmp_path):
    with new_folder(tmp_path / "a" / "out") as folder:
        (folder / "new.txt").write_text("new")
        assert not (tmp_path / "a" / "out").exists()
    assert contents(tmp_path) == {"a/out/new.txt": "new"}


def test_only_overwrite_replaces_a_filled_folder(old):
    with pytest.raises(OutputError, match="not empty"), new_folder(old):
        pytest.fail("the block must not run")
    with new_folder(old, overwrite=True) as folder:
        (folder / "new.txt").write_text("new")
    assert contents(old.parent) == {"out/new.txt": "new"}


def test_a_folder_filled_in_the_meantime_is_kept(tmp_path):
    with pytest.raises(OutputError, match="not empty"), new_folder(tmp_path / "out"):
        write_file(tmp_path / "out" / "other.txt", "other")
    assert contents(tmp_path) == {"out/other.txt": "other"}


@pytest.mark.parametrize(
    ("raised", "seen"), [(KeyboardInterrupt, KeyboardInterrupt), (OSError, OutputError)]
)
def test_a_failure_keeps_the_old_folder(old, raised, seen):
    with pytest.raises(seen), new_folder(old, overwrite=True) as folder:
        (folder / "new.txt").write_text("new")
        raise raised
    assert list(old.parent.iterdir()) == [old]
    assert contents(old) == {"old.txt": "old"}


def test_a_failed_rename_puts_the_old_folder_back(old, monkeypatch):
    rename = Path.rename
    monkeypatch.setattr(
        Path, "rename", lambda a, b: disk_full() if a.suffix == ".partial" else rename(a, b)
    )
    with pytest.raises(OutputError), new_folder(old, overwrite=True):
        pass
    assert contents(old.parent) == {"out/old.txt": "old"}


def test_the_working_folder_is_never_replaced(old, monkeypatch):
    monkeypatch.chdir(old)
    for path in (".", ".."):
        with pytest.raises(OutputError, match="working folder"):
            check_writable(path, overwrite=True)


def test_a_link_stays_a_link(old):
    link = old.with_name("link")
    link.symlink_to(old)
    with new_folder(link, overwrite=True) as folder:
        (folder / "new.txt").write_text("new")
    assert link.is_symlink()
    assert contents(old) == {"new.txt": "new"}


def test_checking_leaves_no_trace(old):
    check_writable(old.parent / "a" / "b")
    check_writable(old, overwrite=True)
    assert list(old.parent.iterdir()) == [old]
    for path, cause in [
        (old, "not empty"),
        (old / "old.txt", "not a folder"),
        (old / "old.txt" / "below", "Not a directory"),
    ]:
        with pytest.raises(OutputError, match=cause):
            check_writable(path)


def test_permissions_follow_the_umask(tmp_path):
    before = os.umask(0o027)
    try:
        with new_folder(tmp_path / "out") as folder:
            write_file(folder / "a", "")
    finally:
        os.umask(before)
    assert (tmp_path / "out").stat().st_mode & 0o777 == 0o750
    assert (tmp_path / "out" / "a").stat().st_mode & 0o777 == 0o640
