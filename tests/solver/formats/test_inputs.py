"""Folders, archives, workbooks and limits."""

import bz2
import datetime
import gzip
import hashlib
import io
import lzma
import subprocess
import sys
import tarfile

import openpyxl
import pytest

from paraphylo import limits
from paraphylo.errors import Cancelled, LimitError
from paraphylo.formats.load import load
from paraphylo.progress import Progress
from tests.solver.formats.helpers import (
    GRAPH,
    HEADER,
    TABLE,
    TRIANGLE,
    fasta,
    orthoxml,
    pairs,
    protein,
    read,
    refusal,
    said,
    skipped,
    zipped,
)

DATA = TABLE.encode()


def tarred():
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as archive:
        member = tarfile.TarInfo("./run/p.tsv")
        member.size = len(DATA)
        archive.addfile(member, io.BytesIO(DATA))
    return data.getvalue()


PACKED = {
    "gzip": gzip.compress(DATA),
    "gzip twice": gzip.compress(gzip.compress(DATA)),
    "gzip in parts": gzip.compress(DATA[:50]) + gzip.compress(DATA[50:]),
    "bzip2": bz2.compress(DATA),
    "xz": lzma.compress(DATA),
    "zip": zipped({"a/p.gz": gzip.compress(DATA), "__MACOSX/a/._p.gz": b"\0\5"}),
    "zip in zip": zipped({"a.zip": zipped({"../p": DATA})}),
    "tar": tarred(),
}


@pytest.mark.parametrize("way", PACKED)
def test_packing_is_known_by_content(write, way):
    assert pairs(read(write("data.txt", PACKED[way]))) == TRIANGLE


@pytest.mark.parametrize("way", PACKED)
def test_a_truncated_download_is_refused(write, way):
    error = refusal(write("data", PACKED[way][:-12]))
    assert "cut short" in error.cause and "again" in error.remedy


def test_hidden_and_foreign_files_are_skipped_and_listed(write, tmp_path):
    write("A.faa", fasta(("p", protein(0))))
    others = {
        ".DS_Store": b"\0\0",
        "._A.faa": b"\0\5",
        ".faa": ">x\nMK\n",
        "A.dmnd": b"\0\1\2",
        "tree.nwk": "(A,(B,C));",
    }
    others |= {"README": "These are the genomes\nof our study.\n", "strains.tsv": "A\tsoil\nB\twater\n"}
    for name, content in others.items():
        write(name, content)
    dataset = read(tmp_path)
    assert dataset.genes.species == ("A",) and set(skipped(dataset)) == set(others)


def test_sources_have_format_and_hash_and_a_file_is_read_once(write, tmp_path):
    path = write("p.gz", PACKED["gzip"])
    dataset = read(path, tmp_path, path)
    assert [(s.name, s.format, s.sha256) for s in dataset.sources] == [
        (str(path), "pair table", hashlib.sha256(PACKED["gzip"]).hexdigest())
    ]
    assert not dataset.report.repairs


def test_pairs_of_different_programs_are_pooled_with_a_warning(write):
    dataset = read(write("g", GRAPH), write("p", HEADER + "A\ta2\tB\tb2\n"))
    assert len(dataset.relation) == 4 and said(dataset.report.warnings, "pooled")


def test_our_own_output_folder_gives_its_pairs_unless_it_lies_among_the_data(write, tmp_path):
    write("out/edited_orthology.tsv", TABLE)
    write("out/summary.json", "{}")
    write("out/triples.tsv", "A\tB\tC\t3\n")
    write("out/cotrees.nhx", "(x[&&NHX:S=A],y[&&NHX:S=B]);")
    assert pairs(read(tmp_path / "out")) == TRIANGLE
    write("A.faa", fasta(("p", protein(0))))
    assert read(tmp_path).relation is None


def test_a_workbook_is_read_sheet_by_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Orthologs"], [], ["gene_a", "gene_b", "weight"], [101, "b1", 0.5], [102, "b2", 1]):
        book.active.append(row)
    sheet = book.create_sheet("map")
    for row in (["gene", "species"], ["10*", "A"], ["b*", "B"], [datetime.date(2020, 9, 2), "B"]):
        sheet.append(row)
    book.create_sheet("unused")
    book.save(tmp_path / "data.xlsx")
    dataset = read(tmp_path / "data.xlsx")
    assert pairs(dataset) == {("A 101", "B b1"), ("A 102", "B b2")} and said(dataset.report.warnings, "SEPT2")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "binary"),
        (b"\xd0\xcf\x11\xe0\0\0", "Office"),
        (zipped({"xl/workbook.xml": "<"}), "workbook"),
        (
            b"Dear colleague,\nhere are the data that you asked me for.\nBest wishes to all of you there\n",
            "none of the formats",
        ),
        (b"@read1\nACGT\n+\nIIII\n", "reads"),
        (b"##gff-version 3\n", "not their proteins"),
        (b"a*\tA\nb*\tB\n", "species map"),
    ],
)
def test_a_file_without_usable_data_says_why(write, content, cause):
    assert cause in refusal(write("file", content)).cause


def test_a_missing_file_an_empty_folder_and_no_input(tmp_path):
    assert "no such file" in refusal(tmp_path / "gone").cause
    assert "nothing here" in refusal(tmp_path).cause
    assert "No input" in refusal().cause


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("MAX_FILE_BYTES", 1000, gzip.compress(DATA * 100)),
        ("MAX_FILE_BYTES", 1000, zipped({"p": DATA * 100})),
        ("MAX_LINE_CHARS", 20, DATA),
        ("MAX_DEPTH", 2, "(((A|a,B|b),C|c),D|d);"),
        ("MAX_DEPTH", 2, orthoxml("")),
        ("MAX_SPECIES", 2, DATA),
        ("MAX_PAIRS", 3, "Orthogroup\tA\tB\nOG\ta, b\tc, d\n"),
        ("MAX_FILES", 2, zipped({"a": DATA, "b": DATA})),
        ("MAX_ARCHIVE_DEPTH", 1, PACKED["zip in zip"]),
        ("MAX_ASSEMBLY_BASES", 100, ">c\n" + "TGATAA" * 50),
    ],
    ids=lambda value: value if isinstance(value, str) and value.startswith("MAX") else "",
)
def test_input_past_a_limit_is_refused(write, monkeypatch, limit, value, content):
    monkeypatch.setattr(limits, limit, value)
    assert "limit" in refusal(write("file", content), kind=LimitError).cause


def test_loading_reports_progress_and_can_be_cancelled(write):
    stages = []

    def listen(update):
        stages.append(update.stage)
        if update.stage == "Reading the input":
            progress.cancel()

    progress = Progress(listen)
    with pytest.raises(Cancelled):
        load([write("p", TABLE)], progress=progress)
    assert stages[-1] == "Reading the input"


def test_the_readers_import_nothing_heavy():
    code = "import sys, paraphylo.formats.preview; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"Bio", "numba", "scipy", "openpyxl", "pyrodigal"} & set(loaded.split())


def test_one_path_will_do_and_a_dataset_shows_what_it_holds(write):
    path = write("p", TABLE)
    for dataset in (load(path), load(str(path))):
        assert repr(dataset) == "<Dataset of 3 species, 3 genes, 3 ortholog pairs>"
        assert dataset.species == ("A", "B", "C") and dataset.counts == {"A": 1, "B": 1, "C": 1}
