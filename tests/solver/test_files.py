import errno
import os
import threading
from itertools import pairwise

import pytest

from paraphylo import files
from paraphylo.errors import Cancelled, OutputError

STEP, LINE = 50_000, "é" * 49 + "x\n"


@pytest.fixture(autouse=True)
def small_steps(monkeypatch):
    monkeypatch.setattr(files, "_SETTLE_BYTES", STEP)


def test_a_long_file_reaches_the_disk_in_steps(tmp_path, monkeypatch):
    sizes = [0]
    monkeypatch.setattr(os, "fsync", lambda handle: sizes.append(os.fstat(handle).st_size))
    with files.atomic_text(tmp_path / "long.txt") as out:
        out.writelines([LINE] * 20_000)
    assert (tmp_path / "long.txt").read_bytes() == LINE.encode() * 20_000
    assert sizes[-1] == 2_000_000
    assert max(after - before for before, after in pairwise(sizes)) < 4 * STEP


def test_a_disk_that_fills_up_in_a_step_leaves_the_earlier_file(tmp_path, monkeypatch):
    def fsync(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    path = tmp_path / "long.txt"
    files.write_text(path, "earlier")
    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(OutputError, match="Free some space"), files.atomic_text(path) as out:
        out.writelines([LINE] * 20_000)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "earlier"


@pytest.mark.parametrize("limit", [0, 10**9], ids=["later", "at once"])
def test_cancelled_drafts_are_removed(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(files, "_QUICKLY_REMOVED_BYTES", limit)
    with pytest.raises(Cancelled), files.replacing(tmp_path) as drafts:
        files.write_text(drafts / "whole.txt", LINE)
        with files.atomic_text(drafts / "half.txt") as out:
            out.write(LINE)
            raise Cancelled
    for thread in threading.enumerate():
        if thread.name == "discard":
            thread.join()
    assert not list(tmp_path.iterdir())
