import threading
from contextlib import nullcontext, suppress

import pytest

from paraphylo.cancellation import abandonable
from paraphylo.errors import Cancelled
from paraphylo.progress import Progress


@pytest.mark.parametrize("swallows", [False, True])
def test_a_cancelled_call_stops_computing(swallows):
    progress, threads = Progress(), []

    def endless():
        threads.append(threading.current_thread())
        with suppress(Cancelled) if swallows else nullcontext():
            progress.cancel()
            while True:
                sum(range(100))
        while True:
            sum(range(100))

    with pytest.raises(Cancelled):
        abandonable(endless, progress)
    threads[0].join(30)
    assert not threads[0].is_alive()


def test_an_import_is_finished_before_the_call_is_stopped(tmp_path, monkeypatch):
    (tmp_path / "slow_to_import.py").write_text(
        "import time\nfor _ in range(30): time.sleep(0.01)\nWHOLE = 1"
    )
    monkeypatch.syspath_prepend(tmp_path)
    progress, threads, seen = Progress(), [], []

    def importing():
        threads.append(threading.current_thread())
        progress.cancel()
        seen.append(__import__("slow_to_import").WHOLE)
        while True:
            sum(range(100))

    with pytest.raises(Cancelled):
        abandonable(importing, progress)
    threads[0].join(30)
    assert seen == [1] and not threads[0].is_alive()
