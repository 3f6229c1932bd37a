import numpy as np
import pytest

from paraphylo.formats.trees.species_trees import read_species_tree
from tests.solver.formats.helpers import read, refusal


@pytest.mark.parametrize(
    ("path", "species", "genes", "pairs"),
    [
        ("fungi16/pairs.tsv.gz", 16, 82_125, 504_133),
        ("mycoplasma20/mycoplasma20.proteinortho-graph.gz", 20, 11_578, 62_604),
        ("formats/proteinortho5", 5, 38_007, 68_046),
        ("formats/oma", 9, 312, 1_231),
        ("formats/porthomcl", 9, 3_372, 2_924),
        ("formats/orthofinder", 2, 776, 422),
        ("formats/orthoxml/cases.orthoxml", 6, 9, 22),
    ],
)
def test_real_pairs(real_data, path, species, genes, pairs):
    dataset = read(real_data / path)
    assert (len(dataset.genes.species), len(dataset.genes), len(dataset.relation)) == (species, genes, pairs)


def test_every_orthoxml_sample_loads(real_data):
    assert all(len(read(path).relation) for path in (real_data / "formats/orthoxml").iterdir())


def test_real_groups_are_refused(real_data):
    assert "groups" in refusal(real_data / "formats/proteinortho5/myproject.proteinortho.gz").cause


def test_real_proteomes_are_named_as_their_tree_names_them(real_data):
    dataset = read(real_data / "mycoplasma20/proteomes")
    assert set(dataset.genes.species) == set(read_species_tree(real_data / "mycoplasma20/expected.nwk").names)
    assert len(dataset.proteins) == 14_555 and not dataset.report.warnings


def test_gene_calls_find_the_annotated_genes_of_a_real_genome(real_data, write):
    annotated = read(real_data / "formats/genbank/Mycoplasma_genitalium.gbk.gz")
    called = read(write("bare.fna", "".join(f">c\n{dna}\n" for dna in annotated.genomes[0].contigs)))
    ends = {protein[-25:] for protein in called.proteins}
    assert annotated.genomes[0].genetic_code == called.genomes[0].genetic_code == 4
    assert np.mean([protein[-25:] in ends for protein in annotated.proteins]) > 0.95


def test_real_gene_trees(real_data):
    dataset = read(real_data / "fungi16/gene_trees.nwk.gz", real_data / "fungi16/species_map.tsv")
    assert (len(dataset.gene_trees), len(dataset.genes.species)) == (7_180, 16)
