import os

import numpy as np
import pytest

from paraphylo.errors import Cancelled
from paraphylo.orthology.builtin.engine import BuiltinSearch
from paraphylo.orthology.cache import SearchCache, cache_folder, cache_size, clear_cache
from paraphylo.orthology.proteomes import ALIGNMENT, Proteome
from tests.solver.orthology.made_up import dataset_of, named, proteomes, search

PROTEINS = proteomes("ABCD", families=4)


@pytest.fixture
def searched(monkeypatch):
    """Runs a search, and gives its hits and the number of pairs of proteomes that were not cached."""
    original = BuiltinSearch.search

    def run(species, proteins=PROTEINS, cancel_after=None, **settings):
        done = []

        def counting(self, *arguments):
            for result in original(self, *arguments):
                if len(done) == cancel_after:
                    raise Cancelled()
                done.append(result)
                yield result

        monkeypatch.setattr(BuiltinSearch, "search", counting)
        dataset = dataset_of(proteins, species)
        return named(dataset, search(dataset, **settings)), len(done)

    return run


def test_only_what_is_new_is_searched(searched):
    hits, count = searched("ABC")
    assert count == 6
    assert searched("ABC", evalue=1e-3, identity=0.1, coverage=0.9, similarity=0.5) == (hits, 0)
    assert searched("AC") == (searched("AC", cache_gb=0)[0], 0)
    assert searched("ABCD") == (searched("ABCD", cache_gb=0)[0], 4)


def test_entries_go_by_sequences_and_not_by_names(searched):
    searched("ABCD")
    renamed = {(species.lower(), gene[::-1]): p for (species, gene), p in PROTEINS.items()}
    assert searched("abcd", renamed)[1] == 0
    assert searched("ABCD", PROTEINS | {("A", "g1"): PROTEINS["A", "g1"] + "W"})[1] == 4


def test_a_cancelled_search_is_taken_up_where_it_stopped(searched):
    with pytest.raises(Cancelled):
        searched("ABCD", cancel_after=7)
    assert searched("ABCD") == (searched("ABCD", cache_gb=0)[0], 3)


def test_damaged_entries_are_searched_again(searched):
    hits, _ = searched("ABC")
    cache = SearchCache(BuiltinSearch.key, 1)
    own = [Proteome.from_proteins([p for name, p in PROTEINS.items() if name[0] == s])[0] for s in "ABC"]
    paths = sorted(cache._path(a, b) for a in own for b in own if a.digest <= b.digest)
    empty, cut, flipped, swapped, other, _ = paths
    empty.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[: -ALIGNMENT.itemsize])
    flipped.write_bytes(flipped.read_bytes()[:-1] + b"\x07")
    swapped.write_bytes(other.read_bytes())
    assert searched("ABC") == (hits, 4)
    assert searched("ABC") == (hits, 0)


def test_a_cache_that_cannot_be_written_does_no_harm(searched):
    cache_folder().parent.write_text("a file where the folder should be")
    assert searched("AB") == searched("AB", cache_gb=0)
    clear_cache()
    assert cache_size() == 0


def test_clearing_and_turning_off(searched):
    searched("AB", cache_gb=0)
    assert cache_size() == 0
    searched("AB")
    assert cache_size() == sum(path.stat().st_size for path in cache_folder().iterdir()) > 0
    clear_cache()
    assert cache_size() == 0
    assert searched("AB")[1] == 3


def test_the_cap_drops_what_was_unused_for_longest():
    a, b, c, d = (Proteome((letter,)) for letter in "ACDE")
    cache, table = SearchCache("test", 3600e-9), np.zeros(40, ALIGNMENT)
    for proteome in (a, b, c):
        cache.store(proteome, proteome, table)
        for path in cache_folder().iterdir():
            os.utime(path, (0, path.stat().st_mtime - 100))
    cache.load(a, a)
    cache.store(d, d, table)
    cache.store(a, b, np.zeros(4000, ALIGNMENT))
    assert [cache.load(p, p) is not None for p in (a, b, c, d)] == [True, False, True, True]
    assert cache_size() <= 3600
    assert SearchCache("another program", 1).load(a, a) is None


def test_a_lowered_cap_applies_at_the_next_search(searched):
    searched("ABC")
    half = cache_size() // 2
    assert searched("ABC", cache_gb=half / 1e9)[1] == 0
    assert 0 < cache_size() <= half


def test_gene_calls_are_counted_and_cleared_but_other_files_are_left():
    calls, other = cache_folder().parent / "gene_calls" / "a.json", cache_folder().parent / "notes.txt"
    calls.parent.mkdir(parents=True)
    calls.write_text("[]")
    other.write_text("kept")
    assert cache_size() == 2
    clear_cache()
    assert (calls.exists(), other.exists()) == (False, True)
