import threading
from functools import partial

from PySide6.QtCore import QThread

from paraphylo.errors import InputError
from paraphylo_gui.dialogs.error import ErrorDialog
from paraphylo_gui.workers import STACK_BYTES, Worker, running_jobs
from tests.gui.driving import open_dialog, settle, wait_until
from tests.gui.jobs import crash, hang
from tests.processes import all_end, pids_in


def test_a_replaced_job_delivers_nothing_even_if_it_finishes(window):
    worker, values, release = Worker(window), [], threading.Event()
    worker.start(lambda _: release.wait() and "old", values.append, isolated=False)
    worker.start(lambda _: "new", values.append, isolated=False)
    wait_until(lambda: values)
    release.set()
    settle()
    assert values == ["new"]


def test_progress_and_results_arrive_on_the_windows_thread(window):
    worker, seen = Worker(window), []
    worker.progressed.connect(lambda update: seen.append((update.stage, threading.current_thread())))
    worker.start(
        lambda progress: progress.stage("Counting") or threading.get_ident(),
        lambda ident: seen.append((ident != threading.get_ident(), threading.current_thread())),
        isolated=False,
    )
    settle()
    assert seen == [("Counting", threading.main_thread()), (True, threading.main_thread())]


def test_a_job_gets_more_stack_than_macos_would_give_it(window):
    sizes = []
    Worker(window).start(lambda _: QThread.currentThread().stackSize(), sizes.append, isolated=False)
    settle()
    assert sizes == [STACK_BYTES] and STACK_BYTES >= 8 * 2**20


def test_cancel_ends_the_process_and_the_program_that_it_started(window, tmp_path):
    window.analysis.worker.start(partial(hang, tmp_path / "pids"), print)
    pids = pids_in(tmp_path / "pids")
    window.status.strips["Starting the analysis"].cancel.click()
    settle()
    assert all_end(pids)
    assert window.status.news.text() == "Cancelled."


def test_closing_the_window_does_the_same(window, tmp_path):
    window.analysis.worker.start(partial(hang, tmp_path / "pids"), print)
    pids = pids_in(tmp_path / "pids")
    assert window.close()
    assert running_jobs() == 0
    assert all_end(pids)


def test_an_error_names_place_cause_and_remedy_as_text(window):
    def fail(_):
        raise InputError("Gene <b>x & y is odd.", "Mend it.", "in<i>.tsv", 7)

    Worker(window).start(fail, print, isolated=False)
    settle()
    dialog = open_dialog(window, ErrorDialog)
    assert (
        dialog.informativeText()
        == "<p>in&lt;i&gt;.tsv, line 7</p><p>Gene &lt;b&gt;x &amp; y is odd.</p><p>Mend it.</p>"
    )
    dialog.accept()


def test_a_fault_of_our_own_offers_diagnostics(window, qapp):
    Worker(window).start(lambda _: 1 / 0, print, isolated=False)
    settle()
    dialog = open_dialog(window, ErrorDialog)
    next(button for button in dialog.buttons() if button.text() == "Copy diagnostics").click()
    assert "ZeroDivisionError" in qapp.clipboard().text()
    assert "Python 3" in qapp.clipboard().text()
    assert dialog.isVisible()
    dialog.accept()


def test_a_crashed_worker_gets_a_message_and_the_result_stays(analysed, example_result):
    analysed.analysis.worker.start(crash, print)
    settle()
    dialog = open_dialog(analysed, ErrorDialog)
    assert "ended unexpectedly" in dialog.informativeText()
    dialog.accept()
    assert analysed.state.result is example_result
    assert analysed.commands["run"].isEnabled()
