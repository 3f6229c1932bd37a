"""The species of leaves and ids that do not state it, and the last check on the species found."""

import pickle

import pytest

from paraphylo.formats.preview import preview
from paraphylo.formats.species.ids import UnknownSpecies, suggest_rules
from paraphylo.formats.species.misreading import Misread
from tests.solver.formats.helpers import HEADER, fasta, hit, names, pairs, protein, read, refusal, said, tsv
from tests.solver.formats.test_isoforms import mutated

CONGENERS = ("Aus_alpha", "Aus_beta", "Bus_gamma", "Cus_delta")


def trees(species, form, count=12):
    def leaf(place, tree):
        return f"{species[place]}_" + form.format(
            n=100 * tree + place, kind=("XP", "NP")[tree % 2], c=tree % 3
        )

    return ["(({},{})n1,({},{})n2);\n".format(*(leaf(i, tree) for i in range(4))) for tree in range(count)]


@pytest.mark.parametrize(
    "form",
    [
        "{kind}_{n}.1",
        "g{n}",
        "sp|P{n}|X{n}_AUS",
        "TRINITY_DN{n}_c0_g1_i1",
        "LG{c}_{n}",
        "{n}",
        "ENSP{n}|ENST{n}",
    ],
)
@pytest.mark.parametrize(
    "species",
    [
        CONGENERS,
        ("E_coli_K12", "E_coli_O157", "S_enterica", "Vibrio"),
        ("Aus_alpha", "Aus_alpha_2", "Aus_beta", "Aus_gamma"),
        ("human", "mouse", "rat", "dog"),
    ],
)
def test_orthofinders_leaves_give_their_species(write, species, form):
    text = "".join(f"OG{i:07}: {tree}" for i, tree in enumerate(trees(species, form)))
    assert read(write("Resolved_Gene_Trees.txt", text)).counts == dict.fromkeys(species, 12)


def test_a_folder_of_orthofinders_trees_and_the_names_of_its_run(write, tmp_path):
    species = [f"{name}_v1_pep" for name in CONGENERS]
    for number, tree in enumerate(trees(species, "XP_{n}")):
        write(f"Resolved_Gene_Trees/OG{number:07}_tree.txt", tree)
    assert read(tmp_path).species == CONGENERS
    write("Log.txt", "Species used:\n" + "".join(f"{i}: {s}.v1.pep.fa\n" for i, s in enumerate(CONGENERS)))
    assert list(read(tmp_path / "Resolved_Gene_Trees").species) == species


def test_orthofinders_leaves_are_found_in_ensembls_files(write):
    files = [write(f"{name}.V1.pep.all.fa", fasta(("p:1 x", protein(name)))) for name in "ABC"]
    tree = write("t", "((A_V1_pep_all_p_1,B_V1_pep_all_p_1 x),C_V1_pep_all_p_1);")
    assert read(tree, *files).proteins == tuple(map(protein, "ABC"))


def test_a_genus_is_never_suggested_for_its_species(write):
    path = write("t", "".join(trees(CONGENERS, "XP_{n}.1")))
    assert [(rule.species_from, rule.species) for rule in preview([path]).suggestions] == [
        ("words", CONGENERS)
    ]
    assert "--species-from words" in refusal(path, kind=UnknownSpecies).remedy
    assert read(path, species_from="words").species == CONGENERS


@pytest.mark.parametrize(
    "forms",
    [
        ("XP_{}", "NP_{}"),
        ("g{}-PA", "g{}-PB"),
        ("Aus_sp|P{}", "Aus_tr|Q{}"),
        ("Eco_K12_b{}", "Eco_O157_z{}", "Sen_LT2_s{}"),
        ("g{}_Aus_major", "g{}_Bus_major", "g{}_Cus_minor"),
    ],
)
def test_no_rule_is_suggested_that_merges_or_splits_species(forms):
    assert not suggest_rules([form.format(number) for form in forms for number in range(10)])


TAGGED = "((a1:1[&&NHX:D=N:G=g1:T=9606],b1[&&NHX:T=10090])[&&NHX:D=N:T=314146],c1[&&NHX:T=77]);"


def test_ensembls_taxon_tag_gives_the_species(write):
    assert names(read(write("t", TAGGED))) == ["Homo sapiens a1", "Mus musculus b1", "taxon 77 c1"]
    assert not preview([write("t", TAGGED)]).needs_species_rule


@pytest.mark.parametrize("tag", "ST")
def test_the_users_rule_or_map_wins_over_tags(write, tag):
    path = write("t", "((A@1[&&NHX:?=X],B@1[&&NHX:?=X]),C@1[&&NHX:?=Y]);".replace("?", tag))
    assert read(path, species_from="prefix", separator="@").species == ("A", "B", "C")
    assert read(path, species_map=str(write("m", "A*\tP\nB*\tQ\nC*\tR\n"))).species == ("P", "Q", "R")


def test_the_users_rule_wins_over_file_names(write):
    files = [write(f"OG{i}.fa", fasta(*((f"{s}|g{i}", protein(f"{s}{i}")) for s in "ABC"))) for i in range(4)]
    assert read(*files, species_from="prefix").counts == dict.fromkeys("ABC", 4)


@pytest.mark.parametrize("mark", [";", ",", ", "])
@pytest.mark.parametrize("is_chosen", [True, False])
def test_the_maps_of_generax_and_astral(write, mark, is_chosen):
    path = write("t", "((x1,x2),x3);\n((x4,x5),x6);\n")
    listing = write("m", "".join(f"{s}:x{i}{mark}x{i + 3}\r\n" for i, s in enumerate(("A a", "B", "C"), 1)))
    dataset = read(path, species_map=str(listing)) if is_chosen else read(path, listing)
    assert dataset.counts == {"A a": 2, "B": 2, "C": 2}
    assert str(listing) in refusal(path).remedy and preview([path]).offered_map == str(listing)


def test_generaxs_map_may_have_been_through_a_spreadsheet(write):
    listing = write("m", "A:x1\tx3\nB:x2\t\n")
    assert read(write("t", "((x1,x2),x3);"), species_map=str(listing)).counts == {"A": 2, "B": 1}


def test_a_table_whose_ids_have_colons_is_still_a_table(write):
    listing = write("m", "g:1,A\ng:2,B\ng:3,A\n")
    assert read(write("p", "g:1\tg:2\ng:3\tg:2\n"), species_map=str(listing)).counts == {"A": 2, "B": 1}


@pytest.mark.parametrize("source", ["proteomes", "long map", "short map"])
def test_blasts_two_spellings_are_one_protein(write, source):
    long = {"A": "sp|P00001|X_A", "B": "tr|Q00002|Y_B"}
    table = write("h", tsv(*(hit(a, b.split("|")[1]) for a in long.values() for b in long.values())))
    if source == "proteomes":
        dataset = read(table, *(write(f"{s}.faa", fasta((gene, protein(s)))) for s, gene in long.items()))
    else:
        rows = ((gene if source == "long map" else gene.split("|")[1], s) for s, gene in long.items())
        dataset = read(table, species_map=str(write("m", tsv(*rows))))
    assert dataset.genes.ids == tuple(long.values()) and len(dataset.hits) == 4


FISH, MOUSE, RAT = (f"ENS{letters}G0000000000" for letters in ("DAR", "MUS", "RNO"))


@pytest.mark.parametrize(
    "text",
    [
        f"Gene stable ID,Gene name,Mouse gene stable ID,Mouse gene name\n{FISH}1,a,{MOUSE}1,A\n{FISH}2,b,,\n",
        tsv(
            ("Gene stable ID", "Mouse gene stable ID", "Mouse homology type"),
            (f"{FISH}1", f"{MOUSE}1", "ortholog_one2one"),
            (f"{FISH}1", f"{MOUSE}2", "between_species_paralog"),
        ),
        f"ensembl_gene_id\tMouse_homolog_ensembl_gene\n{FISH}1\t{MOUSE}1\n{FISH}2\tNA\n",
    ],
)
def test_a_biomart_export_has_two_species(write, text):
    assert pairs(read(write("mart_export.txt", text))) == {(f"Mouse {MOUSE}1", f"Zebrafish {FISH}1")}


def test_biomart_exports_agree_on_their_species_and_say_what_is_missing(write):
    header = ("Gene stable ID", "mmusculus gene stable ID", "Rat gene stable ID")
    fish = write("a", tsv(header, (f"{FISH}1", f"{MOUSE}1", f"{RAT}1")))
    assert said(read(fish).report.warnings, "does not compare Mmusculus with Rat")
    dataset = read(fish, write("b", tsv(header[::2], (f"{MOUSE}1", f"{RAT}1"))))
    assert dataset.species == ("Mmusculus", "Rat", "Zebrafish") and len(dataset.relation) == 3
    assert not said(dataset.report.warnings, "does not compare")


@pytest.mark.parametrize("last", ["none", "y [Source:X;Acc:9]"])
def test_a_csv_file_whose_cells_hold_semicolons_asks_for_the_species(write, last):
    rows = "".join(f"h{i},m{i},9{i}.5,x [Source:X;Acc:{i}]\n" for i in range(8))
    path = write("p.csv", f"Human_ID,Mouse_ID,Identity,Description\n{rows}h8,m8,50.0,{last}\n")
    assert "species of gene 'h0'" in refusal(path, kind=UnknownSpecies).cause
    assert len(read(path, species_map=str(write("m", "h*\tH\nm*\tM\n"))).relation) == 9


def test_numbers_are_no_species_unless_they_are_stated_or_taxa(write):
    rows = [(1, f"a{i}", b, f"b{b}{i}") for i in range(6) for b in (2, 3)]
    error = refusal(write("p", tsv(*rows)), kind=Misread)
    assert "mere numbers" in error.cause and len(pickle.loads(pickle.dumps(error)).species_found) == 3
    assert read(write("p", tsv(*rows)), rename=(("1", "A"), ("2", "B"), ("3", "C"))).species == tuple("ABC")
    assert read(write("q", HEADER + tsv(*rows))).species == ("1", "2", "3")
    assert read(write("r", "9606|a\t10090|b\n9606|c\t562|d\n")).species == ("10090", "562", "9606")


def test_as_many_species_as_genes_stop_the_load(write):
    rows = [(f"H{i}", f"abc{i}", f"M{i}", f"Abc{i}") for i in range(12)]
    assert "gene ids were probably taken for species" in refusal(write("p", tsv(*rows)), kind=Misread).cause


def test_a_part_or_a_sum_of_other_files_is_no_species(write, tmp_path):
    records = {s: [(f"{s}{i}", protein(f"{s}{i}")) for i in range(6)] for s in "AB"}
    for name, own in records.items():
        write(f"{name}.faa", fasta(*own))
    write("extra.faa", fasta(*records["A"][:4]))
    assert "Leave out extra" in refusal(tmp_path, kind=Misread).remedy
    write("extra.faa", fasta(*records["A"], *records["B"]))
    assert "Leave out extra" in refusal(tmp_path, kind=Misread).remedy
    assert read(tmp_path, exclude=("extra",)).species == ("A", "B")


@pytest.mark.parametrize("files", [("OG0000001", "OG0000002", "OG0000003"), ("rpoB", "gyrA", "recA")])
def test_gene_families_are_no_species(write, tmp_path, files):
    for name in files:
        members = ((f"{name}{i}", mutated(protein(name, 200 + i), 0.2, i)) for i in range(5))
        write(f"{name}.fa", fasta(*members))
    assert "gene families" in refusal(tmp_path, kind=Misread).cause
