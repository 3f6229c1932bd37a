"""What the machine can do to a run. Each fault gives a message and leaves earlier results as they were."""

import errno
import os
import signal
import subprocess
import sys
from contextlib import suppress
from functools import partial

import psutil
import pytest

from paraphylo.cli import main
from paraphylo.log import log_path
from tests.processes import all_end, wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and limits")


@pytest.fixture
def folder(tmp_path):
    """An output folder with earlier results, which must be all that is in it afterwards."""
    earlier = {"summary.json": "earlier", "species_tree.nwk": "earlier too"}
    (tmp_path / "out").mkdir()
    for name, text in earlier.items():
        (tmp_path / "out" / name).write_text(text)
    yield tmp_path / "out"
    assert {path.name: path.read_text() for path in (tmp_path / "out").iterdir()} == earlier


def start(folder, *arguments, prefix=()):
    command = [*prefix, sys.executable, "-m", "paraphylo", "run", "--example", "-o", folder, *arguments]
    # Tests started as a background job would pass on that Ctrl-C is ignored.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    return subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True, preexec_fn=heed
    )


def workers_of(process):
    def in_bootstrap():
        assert process.poll() is None
        with suppress(OSError):
            return "bootstrap" in log_path().read_text().lower().split("\n", 1)[-1]

    wait_until(in_bootstrap, 400)
    return wait_until(lambda: psutil.Process(process.pid).children(recursive=True))


def ending(process):
    message = process.communicate()[1]
    assert "Traceback" not in message
    return process.returncode, message


def test_ctrl_c(folder):
    process = start(folder, "--bootstrap", "100000")
    workers = workers_of(process)
    os.killpg(process.pid, signal.SIGINT)
    code, message = ending(process)
    assert (code, message.splitlines()[-1]) == (130, "paraphylo: Interrupted. Earlier results are unchanged.")
    assert all_end([worker.pid for worker in workers])


def test_a_crashed_worker(folder):
    process = start(folder, "--bootstrap", "100000", "--threads", "2")
    workers = workers_of(process)
    workers[0].send_signal(signal.SIGSEGV)
    code, message = ending(process)
    assert code == 1 and "worker process ended unexpectedly" in message
    assert all_end([worker.pid for worker in workers])
    assert "ended unexpectedly" in log_path().read_text()


def test_a_read_only_folder_is_refused_before_the_run(folder):
    # Root may write anywhere unless it gives that right up.
    prefix = ("setpriv", "--bounding-set=-dac_override") if os.geteuid() == 0 else ()
    if prefix and subprocess.call(" ".join([*prefix, "true"]), shell=True):
        pytest.skip("root cannot give up its right to write anywhere")
    folder.chmod(0o555)
    code, message = ending(start(folder, prefix=prefix))
    folder.chmod(0o755)
    assert code == 2 and f"{folder}: Cannot write here (Permission denied)" in message


def test_a_disk_that_fills_up_midway(folder, monkeypatch, capsys):
    room = iter(range(5))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync)
    assert main(["run", "--example", "-o", str(folder)]) == 2
    message = capsys.readouterr().err
    assert "No space left" in message and "Free some space" in message and ".paraphylo-" not in message


def test_an_error_of_our_own_goes_to_the_log_and_the_diagnostics(folder, monkeypatch, capsys):
    monkeypatch.setattr("paraphylo.pipeline.analyse", lambda *a, **k: 1 / 0)
    assert main(["run", "--example", "-o", str(folder)]) == 1
    message = capsys.readouterr().err
    assert "Traceback" not in message and str(log_path()) in message
    assert main(["--diagnostics"]) == 0
    assert "Traceback" in capsys.readouterr().out
