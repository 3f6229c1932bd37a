import csv
import io

import dendropy
import numpy as np
import pytest
from Bio import Phylo

from paraphylo.errors import InputError
from paraphylo.formats.text.tables import read_name_table, write_table
from paraphylo.formats.trees.newick import parse_newick, to_newick
from paraphylo.formats.trees.species_trees import KINDS, format_tree, read_species_tree
from tests.solver.formats.helpers import ODD_NAMES

# Biopython drops an apostrophe that begins a name.
NAMES = [*(name.lstrip("'") for name in ODD_NAMES), "E_coli", "3"]
TREE = parse_newick("(((a,b),(c,d,e)),((f,g),(h,(i,j))));").tree
CLUSTERS = {frozenset(NAMES[i] for i in cluster): node for cluster, node in TREE.clusters().items()}
SUPPORT = np.where(np.arange(len(TREE)) % 5 == 2, np.nan, np.arange(len(TREE)) / 32)
EXPECTED = {cluster: None if np.isnan(SUPPORT[node]) else SUPPORT[node] for cluster, node in CLUSTERS.items()}


def text_of(kind):
    return format_tree(kind, TREE, NAMES, {"support": SUPPORT, "boot strap": np.full(len(TREE), 90.0)})


@pytest.mark.parametrize("kind", ["newick", "nexus"])
def test_dendropy_reads_names_and_support(kind):
    tree = dendropy.Tree.get(data=text_of(kind), schema=kind, preserve_underscores=True)
    inner = tree.internal_nodes(exclude_seed_node=True)
    found = {frozenset(x.taxon.label for x in n.leaf_nodes()): n.label and float(n.label) for n in inner}
    assert found == EXPECTED
    if kind == "nexus":
        assert tree.is_rooted and inner[0].annotations.get_value("boot_strap") == "90"


@pytest.mark.parametrize("kind", KINDS)
def test_biopython_reads_names_and_support(kind):
    tree = Phylo.read(io.StringIO(text_of(kind)), kind)

    for leaf in tree.get_terminals() if kind == "nexus" else ():
        # Biopython's Nexus reader puts quotes around every name that has punctuation.
        leaf.name = leaf.name[1:-1].replace("''", "'") if leaf.name[0] == "'" else leaf.name

    def support(clade):
        if kind == "phyloxml":
            return {value.type: value.value for value in clade.confidences}.get("support")
        return clade.confidence

    found = {
        frozenset(x.name for x in clade.get_terminals()): support(clade)
        for clade in tree.get_nonterminals()[1:]
    }
    # It also takes double quotes off a name that stands in single ones, which DendroPy does not.
    lost = '"' if kind == "nexus" else ""
    assert found == {frozenset(name.strip(lost) for name in clade): x for clade, x in EXPECTED.items()}


@pytest.mark.parametrize("kind", ["newick", "nexus"])
def test_our_tree_files_read_back(write, kind):
    named = read_species_tree(write("tree", text_of(kind).encode("utf-16")))
    assert list(named.names) == NAMES and named.tree.clusters() == TREE.clusters()


@pytest.mark.parametrize("kind", KINDS)
def test_branch_lengths_are_written(kind):
    named = parse_newick("((a:0.5,b:1e-05):2,c:3);")
    tree = Phylo.read(io.StringIO(format_tree(kind, named.tree, named.names, {})), kind)
    assert [tree.distance(name) for name in "abc"] == pytest.approx([2.5, 2.00001, 3])


def test_a_figtree_file_is_read(write):
    text = (
        "#NEXUS\nbegin taxa;\n dimensions ntax=3;\n taxlabels\n"
        " 'E. coli'[&!color=#ff0000]\n B_x\n C\n;\nend;\n"
        "[it's a comment; really]\nBEGIN TREES;\n"
        " TREE * 'one = 1' = [&R] ((1[&h={1,2}]:1.0,B_x:[&r=1]2):1,3);\nEND;\n"
        'begin figtree;\n set tipLabels.fontName="sans; serif";\nend;\n'
    )
    named = read_species_tree(write("t.nex", text))
    assert to_newick(named.tree, named.names) == "(('E. coli':1,B_x:2):1,C);"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no tree"),
        ("(a,b);(a,b);", "2 trees"),
        ("(a,(a,b));", "2 leaves named 'a'"),
        ("<phyloxml/>", "Newick"),
    ],
)
def test_a_file_that_is_not_one_species_tree_is_refused(write, text, cause):
    with pytest.raises(InputError, match=cause):
        read_species_tree(write("t", text))


@pytest.mark.parametrize("name", ["t.tsv", "t.csv"])
def test_tables_are_safe_in_a_spreadsheet(tmp_path, name):
    row = ["=1+1", "+a", "-a", "@a", "\t=a", 'a,"b"', "x\ny", -0.5, np.float64(2), np.int32(3), None, np.nan]
    write_table(tmp_path / name, ["=h"] * len(row), [row])
    with (tmp_path / name).open(encoding="utf-8-sig", newline="") as handle:
        header, found = csv.reader(handle, delimiter="," if "csv" in name else "\t")
    assert header[0] == "'=h"
    assert found == ["'=1+1", "'+a", "'-a", "'@a", "' =a", 'a,"b"', "x y", "-0.5", "2", "3", "", ""]


@pytest.mark.parametrize(
    "text", ["A\tE. coli\nB\t'=1\n", "Display name;Species\nE. coli;A\n=1;B\n", "A E. coli\nB =1\n"]
)
def test_name_tables(write, text):
    assert read_name_table(write("n", text)) == {"A": "E. coli", "B": "=1"}


def test_a_name_table_that_contradicts_itself_is_refused(write):
    with pytest.raises(InputError, match="line 2"):
        read_name_table(write("n", "A\tx\nA\ty\n"))
