import threading

import pytest

from paraphylo.cancellation import abandonable, paced
from paraphylo.errors import Cancelled
from paraphylo.formats.load import load
from paraphylo.formats.preview import preview
from paraphylo.progress import Progress
from tests.solver.formats.helpers import BARE, GRAPH, MAP, TABLE, fasta, genbank, hit, orthoxml, protein, tsv


class CancelledAt(Progress):
    def __init__(self, look):
        super().__init__()
        self.looks_left = look

    def check(self):
        self.looks_left -= 1
        if self.looks_left < 0:
            raise Cancelled


def test_paced_items_are_all_there_unless_cancelled():
    assert list(paced(range(10_000), Progress())) == list(range(10_000))
    rest = iter(range(10**6))
    with pytest.raises(Cancelled):
        set(paced(rest, CancelledAt(1)))
    assert next(rest) < 10_000


def test_a_call_that_cannot_be_interrupted_is_abandoned():
    assert abandonable(lambda: 7, Progress()) == 7
    with pytest.raises(ZeroDivisionError):
        abandonable(lambda: 1 / 0, Progress())
    ended = threading.Event()
    with pytest.raises(Cancelled):
        abandonable(ended.wait, CancelledAt(1))
    ended.set()


@pytest.mark.parametrize(
    "files",
    [
        {"p": TABLE},
        {"p": GRAPH},
        {"p": BARE, "map": "gene\tspecies\n" + MAP},
        {"t": "((a1,b1),c1);", "map": "gene\tspecies\n" + MAP},
        {"x": orthoxml('<orthologGroup><geneRef id="A1"/><geneRef id="B1"/></orthologGroup>')},
        {"h": tsv(hit("a", "b")), "A.faa": fasta(("a", protein(0))), "B.faa": fasta(("b", protein(1)))},
        {"A.gbk": genbank([("1..6", 'translation="MK"')], "ATGAAATAA")},
    ],
    ids=["pairs", "graph", "ids", "trees", "orthoxml", "hits", "genbank"],
)
def test_a_cancellation_is_never_taken_for_a_fault_of_the_file(write, files):
    paths, counter = [write(name, text) for name, text in files.items()], CancelledAt(1000)
    load(paths, progress=counter)
    for look in range(1000 - counter.looks_left):
        with pytest.raises(Cancelled):
            load(paths, progress=CancelledAt(look))
    with pytest.raises(Cancelled):
        preview(paths, progress=CancelledAt(0))
