import csv
import re
import shutil
import subprocess
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from paraphylo import InputError, load
from paraphylo.cli import main
from paraphylo.figures.family.graphml import write_graphml
from paraphylo.figures.family.pairs import Family, Stage
from paraphylo.formats.text.tables import unguarded
from paraphylo.genes import tables
from paraphylo.genes.events import absence_caution
from paraphylo.genes.gene_trees import gene_trees
from paraphylo.genes.orthogroups import Groups, copy_numbers, orthogroups
from paraphylo.genes.orthologs import KINDS, orthologs_of
from paraphylo.genes.sequences import align, full_name
from paraphylo.model.relation import Genes
from paraphylo.project import Project, save_project
from tests.solver.genes.proteomes import ODD_SPECIES, with_proteins


@pytest.fixture
def result():
    return with_proteins()


@pytest.fixture
def export(result, tmp_path):
    save_project(tmp_path / "p.paraphylo", Project.of(result))
    return lambda *flags: main(
        ["export", str(tmp_path / "p.paraphylo"), "-o", str(tmp_path / "out"), "--threads", "1", *flags]
    )


def rows(path):
    with path.open(encoding="utf-8", newline="") as handle:
        return [list(map(unguarded, row)) for row in csv.reader(handle, delimiter="\t")]


def records(path):
    parts = (part.partition("\n") for part in path.read_text(encoding="utf-8")[1:].split("\n>"))
    return {header.split()[0]: text.replace("\n", "") for header, _, text in parts}


def test_orthologs_and_their_kinds_follow_the_definition_here_and_in_the_figures(result):
    species, seen = result.genes.species_of, set()
    for number in range(6):
        family, pairs = Family.of(result, number), result.refined[number].ortholog_pairs().tolist()
        partners = {g: {a + b - g for a, b in pairs if g in (a, b)} for g in family.members.tolist()}
        for gene, others in partners.items():
            expected = {}
            for other in others:
                ours = sum(species[g] == species[gene] for g in partners[other])
                theirs = sum(species[g] == species[other] for g in others)
                expected[other] = f"{'one' if ours == 1 else 'many'}-to-{'one' if theirs == 1 else 'many'}"
            drawn = zip(family.members, family.orthologs(family.position[gene], Stage.CORRECTED), strict=True)
            assert (
                orthologs_of(result, gene) == expected == {g: KINDS[kind] for g, kind in drawn if kind >= 0}
            )
            seen |= set(expected.values())
    assert seen == set(KINDS)


def test_patterns_of_presence():
    genes = Genes.from_names((species, f"g{n}") for species in "ABC" for n in range(4))
    groups = Groups(genes, np.arange(3), np.array([0, 1, 1, 2, 0, 1, -1, 2, 0, 1, -1, -1]), "xyz")
    assert groups.single_copy().tolist() == [0] and groups.single_copy(0.6).tolist() == [0, 2]
    assert groups.in_all_species().tolist() == [0, 1]
    assert groups.only_in([0, 1]).tolist() == groups.missing_from([2]).tolist() == [2]


def test_an_absence_from_incomplete_genomes_is_doubted():
    names = tuple("ABCDEF")
    genes = Genes.from_names((species, f"g{n:03}") for species in names for n in range(100))
    group_of = np.tile(np.arange(100), 6)
    group_of[:20] = -1
    groups = Groups(genes, np.arange(6), group_of, [""] * 100)
    assert "A lacks 20%" in absence_caution(groups, [0], names)
    assert "A (20%)" in absence_caution(groups, [0, 1], names)
    assert absence_caution(groups, [0, 1, 2], names) == absence_caution(groups, [3, 4], names) == ""


def test_the_files_agree_with_each_other_and_keep_names_as_text(result, tmp_path):
    for name in ("orthogroups", "counts", "events", "gene_trees"):
        getattr(tables, f"write_{name}")(tmp_path / name, result)
    (header, *members), (columns, *counts), (titles, *events) = (
        rows(tmp_path / name) for name in ("orthogroups", "counts", "events")
    )
    assert header == ["orthogroup", "species", "gene"] and columns == ["Desc", "Family ID", *ODD_SPECIES]
    assert all((species, gene) in result.genes.index for _, species, gene in members)
    for _, group, *numbers in counts:
        assert [sum(row[:2] == [group, one] for row in members) for one in ODD_SPECIES] == list(
            map(int, numbers)
        )
    assert sum(int(row[titles.index("losses")]) for row in events) == result.history.losses.sum() > 0
    for name in ("orthogroups", "counts", "events"):
        assert not re.search(r"(^|\t)[=-]", (tmp_path / name).read_text(encoding="utf-8"), re.MULTILINE)
    again, trees = load([tmp_path / "gene_trees"]), gene_trees(result)
    assert set(again.genes.index) == {result.genes.name(gene) for gene in trees.label[trees.label >= 0]}
    assert np.array_equal(np.bincount(again.gene_trees.event), np.bincount(trees.event))
    assert np.nansum(again.gene_trees.length) == pytest.approx(np.nansum(trees.length), rel=1e-4)


def test_copy_numbers_by_name(result):
    assert np.array_equal(copy_numbers(result, "og2")[1], orthogroups(result).counts[1])
    with pytest.raises(InputError, match="no family or orthogroup F0"):
        copy_numbers(result, "F0")


def test_graphml_has_the_pairs_of_the_stage(result, tmp_path):
    family = Family.of(result, 0)
    write_graphml(tmp_path / "f.graphml", family, Stage.CORRECTED)
    graph = nx.read_graphml(tmp_path / "f.graphml")
    gene = {node: result.genes.index[data["species"], data["name"]] for node, data in graph.nodes(data=True)}
    expected = set(map(frozenset, result.refined[0].ortholog_pairs().tolist()))
    assert {frozenset((gene[a], gene[b])) for a, b in graph.edges} == expected


def test_an_alignment_keeps_order_repeats_and_rare_residues():
    given = ["MKVLAAGUWWYHDE", "MKVLWWYHDE", "", "MKVLWWYHDE", "MKJLAAGOWWYHDE*"]
    aligned = align(given)
    assert [row.replace("-", "") for row in aligned] == given
    assert len(set(map(len, aligned))) == 1 and len({row.find("WWY") for row in aligned} - {-1}) == 1


def test_export_writes_a_file_for_each_group_and_replaces_an_earlier_export(result, export, tmp_path):
    groups, out = orthogroups(result), tmp_path / "out"
    assert export() == 0 and len(list(out.iterdir())) == len(groups)
    proteins = {full_name(result.genes, gene): result.dataset.proteins[gene] for gene in groups.members(0)}
    assert records(out / "OG1.faa") == proteins
    (out / "mine.faa").write_text("kept")
    assert export("--single-copy", "80%", "--aligned") == 0
    chosen = {f"{groups.name(group)}.faa" for group in groups.single_copy(0.8)}
    assert {path.name for path in out.iterdir()} == chosen | {"mine.faa"} and len(chosen) > 3
    assert all(len(set(map(len, records(out / name).values()))) == 1 for name in chosen)


def test_the_supermatrix_has_each_protein_in_its_partition(result, export, tmp_path):
    groups, out = orthogroups(result), tmp_path / "out"
    assert export("--single-copy", "0.5", "--concatenate") == 0
    matrix = records(out / "supermatrix.faa")
    assert len(matrix) == 6 and all(re.fullmatch(r"[\w.-]+", name, re.ASCII) for name in matrix)
    parts = re.findall(r"charset OG(\d+) = (\d+)-(\d+);", (out / "partitions.nex").read_text())
    assert len(parts) == len(groups.single_copy(0.5))
    for number, first, last in (map(int, part) for part in parts):
        own = {result.genes.species_of[g]: result.dataset.proteins[g] for g in groups.members(number - 1)}
        found = [row[first - 1 : last].replace("-", "") for row in matrix.values()]
        assert found == [own.get(species, "").replace("U", "X") for species in range(6)]
    if program := shutil.which("iqtree2"):
        command = [program, "-s", "supermatrix.faa", "-p", "partitions.nex", "-m", "LG", "-n", "0"]
        subprocess.run(command, cwd=out, check=True, capture_output=True)


def test_tables_for_a_clade_of_the_users_tree(result, export, tmp_path):
    (tmp_path / "own.nwk").write_text("((('b c',plain),b_c),('=1+1',unknown));")
    assert export("--tables", "--tree", str(tmp_path / "own.nwk"), "--clade", "plain", "b_c") == 0
    assert rows(tmp_path / "out" / "orthogroup_counts.tsv")[0][2:] == ["b c", "b_c", "plain"]
    branches = {row[0] for row in rows(tmp_path / "out" / "branch_events.tsv")[1:]}
    assert "=1+1" in branches and branches <= {"=1+1", "b c", "b_c", "plain"}


def test_export_says_why_it_cannot(result, export, tmp_path, capsys):
    assert export("--clade", "nobody") == 2 and "no species nobody" in capsys.readouterr().err
    bare = replace(result, dataset=replace(result.dataset, proteins=None))
    save_project(tmp_path / "p.paraphylo", Project.of(bare))
    assert export() == 2 and "no sequences" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
