import pickle

import pytest

from paraphylo.formats.preview import preview
from paraphylo.formats.species.ids import Suggestion, UnknownSpecies
from paraphylo.formats.species.naming import species_name
from paraphylo.model.dataset import ImportOptions
from tests.solver.formats.helpers import (
    BARE,
    MAP,
    TABLE,
    TRIANGLE,
    fasta,
    names,
    pairs,
    protein,
    proteins,
    read,
    refusal,
    said,
    skipped,
    tsv,
)


@pytest.mark.parametrize(
    ("file", "species"),
    [
        ("Mycoplasma_alvi.faa.gz", "Mycoplasma_alvi"),
        ("GCF_000005845.2.faa", "GCF_000005845.2"),
        ("GCF_000005845.2", "GCF_000005845.2"),
        ("E. coli.FASTA", "E. coli"),
        ("E.coli", "E.coli"),
        ("Syn sp.PCC.gbk", "Syn sp.PCC"),
        ("Homo_sapiens.GRCh38.pep.all.fa.gz", "Homo_sapiens.GRCh38"),
        ("run/yeast.dat", "yeast"),
    ],
)
def test_a_file_names_its_species(file, species):
    assert species_name(file) == species


@pytest.mark.parametrize(
    "text",
    [
        MAP,
        "A\ta1\nB\tb1\nC\tc1\n",
        "Species;Gene ID\nA;a1\nB;b1\nC;c1\n",
        "a* A\nb* B\nc* C\n",
        "A,a*\nB,*\nC,c*1\n",
        "*\tX\na*\tA\nb*\tX\nb1\tB\nc*\tX\nc1*\tC\n",
    ],
)
def test_a_map_in_any_form_gives_the_species(write, text):
    assert pairs(read(write("p", BARE), species_map=str(write("m", text)))) == TRIANGLE


def test_a_map_may_lie_among_the_inputs(write, tmp_path):
    write("p.txt", BARE)
    listing = write("x.txt", MAP + "a2\tA\nb2\tB\nc2\tC\n")
    assert pairs(read(tmp_path)) == TRIANGLE
    dataset = read(tmp_path, species_map=str(listing))
    assert [source.format for source in dataset.sources] == ["species map", "pair table"]


def test_pairs_of_one_gene_with_many_are_not_taken_for_a_map(write, tmp_path):
    star = write("star.txt", tsv(*((f"a{i // 4}", f"b{i}") for i in range(12))))
    assert len(read(star, species_map=str(write("m", "a*\tA\nb*\tB\n"))).relation) == 12
    assert len(read(tmp_path).relation) == 12


def test_an_unmapped_gene_is_named_with_its_line_and_neighbours(write):
    path = write("p", BARE + "c1\tb1x\n")
    error = refusal(path, species_map=str(write("m", MAP)), kind=UnknownSpecies)
    assert (error.file, error.line) == (str(path), 4)
    assert "'b1x'" in error.cause and "are 'b1'" in error.cause
    assert isinstance(pickle.loads(pickle.dumps(error)), UnknownSpecies)


def test_a_gene_mapped_to_two_species_is_refused(write):
    assert refusal(write("p", BARE), species_map=str(write("m", MAP + "a1\tB\n"))).line == 4


@pytest.mark.parametrize(
    ("form", "options"),
    [
        ("{s}|{g}", {}),
        ("{s}_{g}", {"species_from": "prefix", "separator": "_"}),
        ("{g}@{s}", {"species_from": "suffix", "separator": "@"}),
    ],
)
def test_the_species_may_be_inside_the_id(write, form, options):
    text = tsv(
        *([form.format(s=gene[0].upper(), g=gene) for gene in row.split()] for row in BARE.splitlines())
    )
    assert pairs(read(write("p", text), **options)) == TRIANGLE


@pytest.mark.parametrize("text", [BARE, "sp|P1|X_HUMAN\ttr|Q1|X_MOUSE\n", "gi|1|ref|a|\tgi|2|ref|b|\n"])
def test_species_are_not_guessed_from_other_ids(write, text):
    assert "--species-map" in refusal(write("p", text), kind=UnknownSpecies).remedy


def test_proteomes_give_species_descriptions_and_sequences(write, tmp_path):
    for seed, species in enumerate("ABC"):
        write(
            f"{species}.faa",
            fasta((f"{species.lower()}1 kinase", protein(seed)), (f"{species}x", protein(9))),
        )
    dataset = read(write("orthologous_pairs.txt", BARE), tmp_path)
    assert pairs(dataset) == TRIANGLE and len(dataset.genes) == 6
    assert proteins(dataset)["B b1"] == protein(1)
    assert dataset.genes.descriptions[dataset.genes.index["C", "c1"]] == "kinase"


def test_an_id_that_species_share_stands_for_all_only_if_the_proteins_are_identical(write, tmp_path):
    write("pairs.txt", "WP_1\tc1\n")
    for species, gene in zip("ABC", ["WP_1", "WP_1", "c1"], strict=True):
        write(f"{species}.faa", fasta((gene, protein(0))))
    assert pairs(read(tmp_path)) == {("A WP_1", "C c1"), ("B WP_1", "C c1")}
    write("B.faa", fasta(("WP_1", protein(1))))
    assert "different proteins in A, B" in refusal(tmp_path).cause


def test_proteomes_are_matched_by_their_genes_when_names_differ(write, tmp_path):
    write("p.tsv", TABLE)
    for s in "abc":
        write(
            f"long_{s}.faa",
            fasta((f"P{s}.1 pep gene:{s}1.7", protein(1)), (f"Q{s}.1 pep gene:{s}1.7", protein(2, 90))),
        )
    assert proteins(read(tmp_path)) == dict.fromkeys(["A a1", "B b1", "C c1"], protein(2, 90))


def test_incomplete_proteomes_give_descriptions_only(write):
    dataset = read(
        write("p", TABLE),
        write("A.faa", fasta(("a1 kinase", protein(0)))),
        write("Z.faa", fasta(("z", "MKW"))),
    )
    assert dataset.proteins is None and dataset.genes.descriptions == ("kinase", "", "")
    assert said(dataset.report.warnings, "descriptions only") and said(
        dataset.report.warnings, "no gene of Z"
    )


def test_unrelated_proteomes_are_refused(write):
    assert "share neither" in refusal(write("p", TABLE), write("Z.faa", fasta(("z", "MKW")))).cause


def test_one_fasta_of_all_species_is_split_by_a_rule(write):
    path = write("all.faa", fasta(("A|x", protein(0)), ("B|x", protein(1))))
    assert names(read(path, species_from="prefix")) == ["A x", "B x"]


def test_an_unneeded_map_is_reported(write):
    assert "needed" in skipped(read(write("p", TABLE), species_map=str(write("m", MAP))))["m"]


def test_species_are_renamed_and_left_out_by_either_name(write):
    path = write("p", TABLE)
    for excluded in ("B", "Bee"):
        dataset = read(path, rename=(("A", "Zed"), ("B", "Bee")), exclude=(excluded,))
        assert pairs(dataset) == {("C c1", "Zed a1")}
        assert dataset.species_found == (("A", 1), ("B", 1), ("C", 1))


def test_a_broken_genome_can_be_left_out(write, tmp_path):
    write("A.faa", fasta(("a", protein(0))))
    write("B.faa", fasta(("b", "MK%W")))
    assert read(tmp_path, exclude=("B",)).species_found == (("A", 1), ("B", 0))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"exclude": ("Bacilus",)}, "nearest names are 'Bacillus'"),
        ({"rename": (("bacillus", "X"),)}, "nearest names are 'Bacillus'"),
        ({"rename": (("A", "C"),)}, "both be named"),
        ({"rename": (("A", " "),)}, "empty"),
        ({"exclude": ("A", "Bacillus", "C")}, "Every species"),
        ({"species_from": "middle"}, "prefix"),
        ({"separator": ""}, "separator"),
    ],
)
def test_bad_options_are_explained(write, options, words):
    assert words in str(refusal(write("p", TABLE.replace("B", "Bacillus")), **options))


def test_the_preview_shows_the_file_and_suggests_a_rule(write):
    path = write("p", "x_HUMAN\ty_MOUSE\nz_HUMAN\tw_MOUSE\n")
    seen = preview([path])
    assert (seen.files[0].format, seen.files[0].lines[0]) == ("pair table", "x_HUMAN\ty_MOUSE")
    assert seen.needs_species_rule and seen.suggestions == (Suggestion("suffix", "_", ("HUMAN", "MOUSE")),)
    assert not preview([path], ImportOptions(species_from="suffix", separator="_")).needs_species_rule
    assert not preview([write("q", TABLE)]).needs_species_rule


def test_the_preview_knows_trees_and_refused_files(write):
    assert preview([write("t", "((a:1,'b c'),d);")]).sample_ids == ("a", "b c", "d")
    assert not preview([write("t", "(a:1[&&NHX:S=A],b[&&NHX:S=B]);")]).needs_species_rule
    assert "groups" in preview([write("g", "# Species\tGenes\tAlg.-Conn.\ta\n2\t2\t1\tx\n")]).files[0].problem


def test_the_pairs_of_one_species_with_the_others_take_a_rule(write):
    path = write("p", tsv(*((f"g{i}@A", f"g{i}@{own}") for i in range(4) for own in "BCD")))
    assert read(path, species_from="suffix", separator="@").genes.species == tuple("ABCD")
    assert ("suffix", "@") in [(rule.species_from, rule.separator) for rule in preview([path]).suggestions]


def test_the_leaves_of_orthofinders_trees_are_found_in_the_proteomes(write):
    files = [write(f"{name}.faa", fasta(("g:1", protein(name)))) for name in ("E.coli", "B", "C")]
    dataset = read(write("OG1_tree.txt", "((E_coli_g_1,B_g_1),C_g_1);"), *files)
    assert proteins(dataset)["E.coli E_coli_g_1"] == protein("E.coli")
