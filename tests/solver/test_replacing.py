"""A folder of results is replaced whole or not at all, whatever is locked and whenever the writer dies."""

import errno
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from paraphylo import files
from paraphylo.errors import OutputError
from paraphylo.output.destination import check_destination

EARLIER = {"branches.tsv": "old", "closure.tsv": "old", "truth/tree.nwk": "old", "notes.txt": "mine"}
NEW = {"branches.tsv": "new", "roots.tsv": "new", "truth/tree.nwk": "new"}
REPLACED = NEW | {"notes.txt": "mine"}


def fill(folder, texts):
    for name, text in texts.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)


def contents(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in found}


def write(folder):
    with files.replacing(folder, ["closure.tsv"]) as new:
        fill(new, NEW)


def rescued(folder):
    (kept,) = folder.glob("new results *")
    return kept, EARLIER | {f"{kept.name}/{name}": text for name, text in NEW.items()}


@pytest.fixture
def folder(tmp_path):
    fill(tmp_path, EARLIER)
    return tmp_path


@pytest.fixture
def lock(monkeypatch):
    """Holds a file as Excel does. On Windows, opening it is enough."""
    replace = Path.replace

    def hold(path):
        def refusing(source, target):
            if path in (source, target):
                raise PermissionError(errno.EACCES, "The file is being used by another process")
            return replace(source, target)

        if sys.platform == "win32":
            held.enter_context(path.open())
        else:
            monkeypatch.setattr(Path, "replace", refusing)

    with ExitStack() as held:
        yield hold


def test_new_files_replace_earlier_and_outdated_ones_and_no_others(folder):
    (folder / "branches.tsv").chmod(0o444)
    write(folder)
    assert contents(folder) == REPLACED


def test_a_locked_result_is_named_before_the_run_and_other_open_files_do_not_matter(folder, lock):
    lock(folder / "notes.txt")
    check_destination(folder)
    lock(folder / "branches.tsv")
    with pytest.raises(OutputError, match="Close it") as raised:
        check_destination(folder)
    assert raised.value.file == str(folder / "branches.tsv")
    assert contents(folder) == EARLIER


@pytest.mark.parametrize("name", ["branches.tsv", "closure.tsv", "truth/tree.nwk"])
def test_a_file_locked_during_the_run_loses_neither_set(folder, lock, name):
    lock(folder / name)
    with pytest.raises(OutputError) as raised:
        write(folder)
    kept, expected = rescued(folder)
    assert raised.value.file == str(folder / name) and str(kept) in raised.value.remedy
    assert contents(folder) == expected


def test_a_single_locked_file_is_named_and_stays(folder, lock):
    lock(folder / "branches.tsv")
    with pytest.raises(OutputError, match=r"branches\.tsv: This file is locked"):
        files.write_text(folder / "branches.tsv", "new")
    assert contents(folder) == EARLIER


def test_a_folder_with_the_name_of_a_result_is_never_removed(folder):
    fill(folder, {"roots.tsv/thesis.txt": "mine"})
    with pytest.raises(OutputError, match="A folder has the name"):
        write(folder)
    assert (folder / "roots.tsv" / "thesis.txt").read_text() == "mine"


MOVES = range(7)


def failing_move(monkeypatch, number, fail):
    move, count = files._move, iter(range(100))

    def counted(source, target):
        if source != target and next(count) == number:
            fail()
        move(source, target)

    monkeypatch.setattr(files, "_move", counted)


@pytest.mark.parametrize("number", MOVES)
@pytest.mark.parametrize("error", [PermissionError, KeyboardInterrupt])
def test_a_failure_at_any_move_undoes_the_others(folder, monkeypatch, number, error):
    def fail():
        raise error

    failing_move(monkeypatch, number, fail)
    with pytest.raises((OutputError, KeyboardInterrupt)):
        write(folder)
    assert contents(folder) == (EARLIER if error is KeyboardInterrupt else rescued(folder)[1])


@pytest.mark.parametrize("number", MOVES)
def test_after_a_death_at_any_move_the_next_run_finds_one_whole_set(folder, monkeypatch, number):
    # A copy made at that moment is what a killed writer leaves: the same files, and no lock held.
    copy = folder.with_name(f"{folder.name}-killed")

    def snapshot():
        shutil.copytree(folder, copy, ignore=shutil.ignore_patterns("lock"))
        (next(copy.glob(".paraphylo-*")) / "lock").touch()

    failing_move(monkeypatch, number, snapshot)
    write(folder)
    check_destination(copy)
    assert contents(copy) == (EARLIER if number <= 3 else REPLACED)


def test_drafts_stay_while_their_writer_lives_and_go_with_the_next_run_once_it_is_killed(folder):
    program = (
        "import os, sys, pathlib, paraphylo.files as f\n"
        "with f.replacing(pathlib.Path(sys.argv[1])) as new:\n"
        "    (new / 'half.tsv').write_text('half'); print(flush=True); sys.stdin.read(); os._exit(9)"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program, folder], **pipes) as writer:
        writer.stdout.readline()
        write(folder)
        assert list(folder.rglob("half.tsv"))
    write(folder)
    assert contents(folder) == REPLACED and not list(folder.glob(".*"))


def test_drafts_of_the_first_release_and_old_drafts_of_single_files_go(folder):
    old, recent = ".0123456789ab.part.svg", ".ba9876543210.part.svg"
    fill(folder, {".paraphylo-k3j_x9q2/genes.tsv": "half", old: "half", recent: "half"})
    os.utime(folder / old, (1e9, 1e9))
    write(folder)
    files.write_text(folder / "notes.txt", "mine")
    assert contents(folder) == REPLACED | {recent: "half"}


def test_results_are_made_with_the_rights_of_their_folder(tmp_path, monkeypatch):
    """On Windows, mode 700 means an access list for the owner alone, which files keep when they move."""
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: (modes.append(mode), mkdir(path, mode)))
    write(tmp_path)
    assert set(modes) == {0o777}


def test_a_protected_folder_is_refused_without_tempfile(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(tempfile, "_get_candidate_names", lambda: pytest.fail("it would try 2**31 names"))
    monkeypatch.setattr(Path, "open", refuse)
    monkeypatch.setattr(os, "mkdir", refuse)
    for attempt in (check_destination, write):
        with pytest.raises(OutputError, match="Access is denied"):
            attempt(tmp_path / "results")
