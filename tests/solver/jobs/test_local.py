import logging
import os
import subprocess
import sys
import tempfile
import threading
from functools import partial
from pathlib import Path

import psutil
import pytest

from paraphylo.errors import Cancelled, ComputeError, InputError
from paraphylo.jobs.local import LocalWorkers
from paraphylo.jobs.workers import Workers
from paraphylo.progress import Progress
from tests.processes import all_end, hang_in_a_child, pids_in, wait_until


@pytest.fixture
def workers():
    with LocalWorkers(2) as pool:
        yield pool


def when_started(marker, action):
    threading.Thread(target=lambda: action(pids_in(marker)), daemon=True).start()


@pytest.mark.parametrize("kind", [Workers, partial(LocalWorkers, 3)])
def test_results_come_in_order_and_advance_the_stage(kind):
    updates = []
    progress = Progress(updates.append)
    progress.stage("Squares", 50)
    with kind() as pool:
        assert pool.map(lambda x: x * x, range(50), progress) == [x * x for x in range(50)]
        assert pool.map(str, [], progress) == []
    progress.note("done")
    assert updates[-1].fraction == 1


def test_a_call_relays_its_stages_and_its_log(workers, caplog):
    def job(progress):
        progress.stage("Inside")
        logging.getLogger("paraphylo.test").warning("100% sure")
        print("noise that must not reach the pipe", flush=True)
        return os.getpid()

    updates = []
    assert workers.call(job, Progress(updates.append)) != os.getpid()
    assert [update.stage for update in updates] == ["Inside"]
    assert "100% sure" in caplog.text


def test_an_error_keeps_its_type_and_place_and_the_workers_go_on(workers):
    def job(_):
        raise InputError("Bad.", "Mend it.", "a.tsv", 7)

    with pytest.raises(InputError, match=r"a\.tsv, line 7: Bad\. Mend it\."):
        workers.map(job, range(4), Progress())
    assert workers.map(abs, [-1, -2], Progress()) == [1, 2]


def test_cancel_ends_the_job_and_the_program_it_started(workers, tmp_path):
    progress, marker = Progress(), tmp_path / "pids"
    when_started(marker, lambda _: progress.cancel())
    with pytest.raises(Cancelled):
        workers.map(hang_in_a_child, [marker], progress)
    assert all_end(pids_in(marker))


def test_cancel_reaches_the_workers_of_a_worker(workers, tmp_path):
    progress, marker = Progress(), tmp_path / "pids"
    when_started(marker, lambda _: progress.cancel())
    with pytest.raises(Cancelled):
        workers.call(lambda inner: LocalWorkers(1).map(hang_in_a_child, [marker], inner), progress)
    assert all_end(pids_in(marker))


def test_a_crashed_worker_gives_a_message_and_leaves_no_orphan(workers, tmp_path):
    marker = tmp_path / "pids"
    when_started(marker, lambda pids: psutil.Process(pids[0]).kill())
    with pytest.raises(ComputeError, match="ended unexpectedly"):
        workers.map(hang_in_a_child, [marker], Progress())
    assert all_end(pids_in(marker))


def test_workers_end_and_tidy_up_when_their_parent_is_killed(tmp_path):
    marker, scratch = tmp_path / "pids", tmp_path / "scratch"
    scratch.mkdir()
    script = (
        "import sys; from paraphylo.jobs.local import LocalWorkers, Progress;"
        "from tests.processes import hang_in_a_child;"
        "LocalWorkers(1).map(hang_in_a_child, [sys.argv[1]], Progress())"
    )
    root, environment = Path(__file__).parents[3], {**os.environ, "TMPDIR": str(scratch)}
    with subprocess.Popen([sys.executable, "-c", script, marker], cwd=root, env=environment) as parent:
        pids = pids_in(marker)
        parent.kill()
    assert all_end(pids)
    assert wait_until(lambda: not any(scratch.iterdir()))


def test_closing_removes_the_temporary_files_of_jobs():
    with LocalWorkers(1) as pool:
        folder = Path(pool.call(lambda _: tempfile.mkdtemp(), Progress()))
        assert folder.is_dir()
    assert not folder.exists()


def test_the_first_compilation_is_announced(workers, tmp_path):
    (tmp_path / "fresh.py").write_text("from paraphylo.kernel import kernel\n@kernel\ndef f(x): return x + 1")

    def job(progress):
        sys.path.append(str(tmp_path))
        return __import__("fresh").f(1)

    for compiles in (True, False):
        updates = []
        assert workers.call(job, Progress(updates.append)) == 2
        assert any("compiling" in update.note for update in updates) == compiles
        workers.close()


def test_a_cancel_while_a_job_is_being_sent_stops_it_and_the_workers_go_on(workers, tmp_path):
    progress = Progress()

    class CancelsWhenPickled:
        def __reduce__(self):
            progress.cancel()
            return bytes, ()

    with pytest.raises(Cancelled):
        workers.map(partial(Path.write_bytes, tmp_path / "ran"), [CancelsWhenPickled()], progress)
    assert workers.map(len, [bytes(10_000_000)], Progress()) == [10_000_000]
    assert not (tmp_path / "ran").exists()
