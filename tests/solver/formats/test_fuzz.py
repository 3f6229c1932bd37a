"""Any bytes give a sound result or our own error."""

import gzip
import os
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from paraphylo.errors import InputError
from paraphylo.formats.load import load
from paraphylo.formats.preview import preview
from paraphylo.formats.text.rows import Table, split
from paraphylo.formats.text.tables import cell_text, read_name_table, unguarded
from paraphylo.formats.trees.newick import parse_newick, to_newick
from paraphylo.formats.trees.species_trees import read_species_tree
from paraphylo.model.dataset import ImportOptions
from tests.solver.formats.helpers import BARE, GRAPH, TABLE, fasta, genbank, hit, orthoxml, tsv, zipped

EXAMPLES = int(os.environ.get("PARAPHYLO_FUZZ", 40))
SAMPLES = {
    "nothing": "",
    "pairs": TABLE.replace("1\n", "1\t0.5\n"),
    "ids": BARE,
    "proteinortho": GRAPH,
    "orthofinder": "Orthogroup\tSpecies\tA\tOrthologs\nOG1\tB\ta1, a2\tb1\n",
    "oma": "1\t1\ta1 x\tb1 y\t1:1\t3\n2\t2\ta2\tb2\tmany:1\n",
    "ensembl": "gene_stable_id\tspecies\thomology_type\thomology_gene_stable_id\thomology_species\n"
    "a\tA\tortholog\tb\tB\n",
    "inparanoid": "OrtoId\tScore\tOrtoA\tOrtoB\n1\t620\ta1 1.0 a2 0.5\tb1 1.0\n",
    "hits": tsv(hit("a1", "b1"), hit("a1", "a1"), hit("a1", "b1")),
    "named hits": "qseqid sseqid evalue bits pident qstart qend sstart send\na1 b1 0 99 50 1 9 1 9\n",
    "plain pairs": TABLE.partition("\n")[2] + "a2\tA\tb2\tB\n",
    "orthoxml": orthoxml('<orthologGroup><geneRef id="A1"/><geneRef id="B1"/></orthologGroup>'),
    "newick": "((a1:1[&&NHX:S=A],'b 1')[&&NHX:D=Y],c1);\n(a1,b2);\n",
    "nexus": "#NEXUS\nbegin trees; translate 1 a1, 2 b1; tree t = [&R] (1,(2,c1)); end;",
    "proteins": fasta(("p1 x isoform X1", "MKLWE*"), ("p2 x isoform X1", "MKLW"), ("p2 gene:g", "MEE")),
    "dna": fasta(("g1 [frame=2]", "ATGAAATGGTAA"), ("g2", "ATGCCCTGA")),
    "genbank": genbank(
        [("1..9", 'locus_tag="L"', "transl_table=4"), ("1..6", 'translation="MK"')], "ATGAAATAA"
    ),
    "gff": "c\tx\tCDS\t1\t9\t.\t+\t0\tID=a;Parent=g;transl_table=4\n##FASTA\n>c\nATGAAATAA\n",
    "biomart": "Gene stable ID,Rat gene stable ID,Rat homology type\na1,b1,ortholog_one2one\n",
    "plain newick": "OG1: ((a1:1,b1:2)9:3,c1);\n(a2,b2);\n",
    "gzip": gzip.compress(TABLE.encode(), mtime=0),
    "zip": zipped({"p": TABLE}),
}
MARKS = st.sampled_from([*"\t\n\r ,;:()[]<>'\"#|*=-0é", "", "1e999", "#N/A", "\n//\n"]).map(str.encode)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), MARKS | st.binary(max_size=12)), max_size=5)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzz")
    (folder / "map").write_text("a*\tA\nb*\tB\n*\tC\n")
    return folder


def check(dataset):
    genes = dataset.genes
    listed = [genes.name(gene) for gene in range(len(genes))]
    assert listed == sorted(set(listed)) and all(species and gene for species, gene in listed)
    assert dataset.proteins is None or all(p.isalpha() and p.isupper() for p in dataset.proteins)
    if dataset.relation is not None:
        assert np.all((dataset.relation.weights > 0) & (dataset.relation.weights <= 1))
    if dataset.gene_trees is not None:
        labels = dataset.gene_trees.label
        assert sorted(labels[labels >= 0]) == list(range(len(genes)))


@pytest.mark.parametrize("sample", [name for name in SAMPLES if name != "nothing"])
def test_the_undamaged_samples_load(folder, sample):
    data = SAMPLES[sample]
    (folder / "A-B.txt").write_bytes(data if isinstance(data, bytes) else data.encode())
    dataset = load([folder / "A-B.txt"], ImportOptions(str(folder / "map")))
    check(dataset)
    assert len(dataset.genes)


@pytest.mark.parametrize("sample", SAMPLES)
@settings(max_examples=EXAMPLES)
@given(edits=EDITS)
def test_damaged_files(folder, sample, edits):
    data = SAMPLES[sample] if isinstance(SAMPLES[sample], bytes) else SAMPLES[sample].encode()
    for share, removed, inserted in edits:
        place = int(share * len(data))
        data = data[:place] + inserted + data[place + removed :]
    path, options = folder / "A-B.txt", ImportOptions(str(folder / "map"))
    path.write_bytes(data)
    for reader in (
        lambda: check(load([path], options)),
        lambda: preview([path]),
        lambda: load([folder / "map", path], ImportOptions(str(path))),
        lambda: read_species_tree(path),
        lambda: read_name_table(path),
    ):
        with suppress(InputError):
            reader()


NAMES = st.text(
    st.characters(exclude_categories=["C", "Zl", "Zp"]) | st.sampled_from("'\"=,;#[(:"), min_size=1
)
NAMES = NAMES.map(str.strip).filter(bool)


@given(st.lists(NAMES, min_size=3, max_size=3, unique=True))
def test_any_names_survive_newick_and_tables(names):
    assert list(parse_newick(to_newick(parse_newick("((a,b),c);").tree, names)).names) == names
    for delimiter in "\t,":
        line = delimiter.join(cell_text(name, delimiter) for name in names)
        assert [unguarded(cell) for cell in split(line, delimiter)] == names


@given(
    st.lists(st.lists(st.text("ab #", max_size=2), min_size=2, max_size=3), min_size=1)
    | st.lists(st.lists(st.text("ab", min_size=1, max_size=2), min_size=3, max_size=3), min_size=1),
    st.sampled_from("\t; "),
)
def test_splitting_a_whole_chunk_equals_splitting_each_line(rows, delimiter):
    lines = [delimiter.join(row) for row in rows]
    columns = Table(None, delimiter)._regular_columns("\n".join(lines) + "\n")
    is_plain = len(set(map(len, rows))) == 1 and all(cell.isalpha() for row in rows for cell in row)
    assert columns or not is_plain
    if columns and len(columns) > 1 and all(map(all, columns[:2])):
        assert [split(line, delimiter)[:2] for line in lines] == [
            list(x) for x in zip(*columns[:2], strict=True)
        ]
