from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from paraphylo.figures.family import graph
from paraphylo.figures.family.graph import graph_scene
from paraphylo.figures.family.matrix import matrix_scene
from paraphylo.figures.family.pairs import Family, Pair, Stage, family_description
from paraphylo.figures.scene.shapes import Lines, Texts


def unordered(pairs):
    return set(map(frozenset, pairs.tolist()))


def test_each_pair_has_the_kind_that_its_definition_gives(example_result):
    result, seen = example_result, set()
    given, filled = unordered(result.relation.pairs), unordered(result.filled)
    for number in range(len(result.families)):
        family = Family.of(result, number)
        edited, corrected = (
            unordered(family.cotree.ortholog_pairs()),
            unordered(result.refined[number].ortholog_pairs()),
        )
        stages = {stage: family.shown(stage) for stage in Stage}
        for i, j in combinations(range(len(family)), 2):
            pair = frozenset(family.members[[i, j]].tolist())
            if pair in given:
                kind = Pair.KEPT if pair in edited else Pair.DELETED
            else:
                kind = Pair.ABSENT if pair not in edited else Pair.FILLED if pair in filled else Pair.INSERTED
            assert family.kinds[i, j] == family.kinds[j, i] == kind
            assert [stages[stage][i, j] for stage in Stage] == [
                pair in given,
                kind,
                pair in edited,
                pair in corrected,
            ]
            seen.add(kind)
        assert len(family.edits) == result.table.inserted[number] + result.table.deleted[number]
    assert seen == set(Pair)


@pytest.mark.parametrize("network", [False, True])
def test_the_graph_draws_each_pair_once_and_tells_edits_apart_without_colour(example_result, network):
    families = (Family.of(example_result, number) for number in range(len(example_result.families)))
    family = max(families, key=lambda family: len(np.unique(family.kinds)))
    strokes, drawn = {}, []
    for batch in graph_scene(family, network=network).batches:
        if isinstance(batch, Lines) and batch.keys:
            drawn += [key[1:] for key in batch.keys]
            (kind,) = {family.kinds[key[1:]] for key in batch.keys}
            strokes[kind] = (batch.width, batch.dash)
    assert sorted(drawn) == list(map(tuple, np.argwhere(np.triu(family.kinds)).tolist()))
    assert len(set(strokes.values())) == len(strokes) >= 3


def test_the_matrix_follows_the_corrected_cotree(example_result):
    family = Family.of(example_result, 0)
    grid = matrix_scene(family, Stage.AFTER).batches[0]
    order = example_result.refined[0].leaves()
    assert unordered(order[np.argwhere(grid.cells == Pair.KEPT)]) == unordered(family.cotree.ortholog_pairs())


@pytest.mark.parametrize("draw", [graph_scene, matrix_scene])
def test_the_key_names_the_species_of_the_family_without_overlap(example_result, draw):
    family, names = Family.of(example_result, 0), [f"Name {'x' * s}{s}" for s in range(10)]
    scene = draw(family, species_names=names)
    keyed = [batch for batch in scene.batches if isinstance(batch, Texts) and batch.texts[0] in names]
    assert [batch.texts[0] for batch in keyed] == [names[s] for s in np.unique(family.species)]
    for a, b in combinations((batch.extents(scene.typeface)[0] for batch in keyed), 2):
        assert (a[2:] <= b[:2]).any() or (b[2:] <= a[:2]).any()


def test_a_graph_of_too_many_lines_points_to_the_matrix(example_result, monkeypatch):
    monkeypatch.setattr(graph, "MAX_LINES", 5)
    assert "matrix" in graph_scene(Family.of(example_result, 0)).message


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([], ""),
        (["kinase", "ligase A", "ligase A"], "ligase A"),
        (["Hypothetical protein"] * 3 + ["kinase"], "kinase"),
        (["hypothetical protein"], "hypothetical protein"),
    ],
)
def test_a_family_is_described_by_what_most_of_its_genes_say(example_result, given, expected):
    said = dict(zip(example_result.families.cotrees[0].leaves().tolist(), given, strict=False))
    genes = example_result.genes
    genes = replace(genes, descriptions=tuple(said.get(gene, "") for gene in range(len(genes))))
    result = replace(example_result, dataset=replace(example_result.dataset, genes=genes))
    assert family_description(result, 0) == expected
