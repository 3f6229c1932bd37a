from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import paraphylo
from paraphylo.branches.score import score_tree
from paraphylo.branches.votes import branch_votes, root_votes
from paraphylo.errors import InputError
from paraphylo.forests import parents, unrooted
from paraphylo.formats.trees.newick import parse_newick
from paraphylo.jobs.workers import Workers
from paraphylo.methods.root.clock import stated_duplications
from paraphylo.methods.root.duplications import find_duplications
from paraphylo.methods.root.odds import contradictions
from paraphylo.methods.root_costs import reconciliation_costs
from paraphylo.model.branches import Call, Doubt, Verdict
from paraphylo.model.curation import Curation
from paraphylo.model.tree import Event, Forest, NamedTree
from paraphylo.model.unrooted import Unrooted, as_set, species_below
from paraphylo.progress import Progress
from paraphylo.simulation.simulate import Scenario, simulate
from paraphylo.trees.leaf_pairs import depths
from tests.solver.methods.samples import from_pairs, from_trees, random_tree, renamed, run, species_tree, text
from tests.solver.methods.test_rooting import rooted_above

# The true root parts E from the rest, and A is so fast that the lengths put it there instead.
FAST = "((((a:9,b:1):1,c:2):1,d:3):1,e:4)"
COPY = "(((a{0}:9,b{0}:1):1,c{0}:2):1,d{0}:3)"
DUPLICATED = f"(({COPY.format(1)}:0.5,{COPY.format(2)}:0.5):0.5,e:4)"


def naive_duplications(tree, species_of, shape):
    """The definition, on sets of leaves."""
    leaves = frozenset(tree.leaves().tolist())
    ways = {
        node: [frozenset(tree.leaves(child).tolist()) for child in tree.children[node]]
        for node in range(len(tree))
    }
    for node in range(tree.root):
        ways[node].append(leaves - set(tree.leaves(node).tolist()))
    after = {leaves - way: [other for other in own if other != way] for own in ways.values() for way in own}

    def species(way):
        return as_set(species_of[list(way)])

    def is_copy(way, side):
        parts = shape.parts[side]
        groups = [group for part in parts for group in shape.parts[part] or [part]]
        forks = sorted(map(species, after[way]))
        follows = len(forks) == 2 and any(
            x & ~parts[0] == y & ~parts[1] == 0 for x, y in (forks, forks[::-1])
        )
        return parts and follows and all(species(way) & group for group in groups)

    return Counter(
        side
        for own in ways.values()
        if len(own) == 3
        for one, other in combinations(own, 2)
        for side in shape.parts
        if shape.parts[side] and is_copy(one, side) and is_copy(other, side) and species(leaves) & ~side
    )


@pytest.mark.parametrize("seed", range(4))
def test_duplications_beyond_doubt_agree_with_their_definition(seed):
    simulation = simulate(Scenario(species=6, families=40, duplication=1.0, transfer=0.2, seed=seed))
    rng, species_of = np.random.default_rng(seed), simulation.dataset.genes.species_of
    trees = [rooted_above(tree, rng.integers(tree.root)) for tree in simulation.gene_trees]
    shape = Unrooted.from_tree(simulation.species_tree.tree)
    worth = dict.fromkeys(shape.parts, 1.0)
    found = find_duplications(Forest.from_trees(trees), species_of, shape, worth, Workers(), Progress())
    counts = Counter(as_set(found.sides[side]) for side in found.side)
    trees = unrooted(Forest.from_trees(trees))
    assert counts == sum((naive_duplications(tree, species_of, shape) for tree in trees), Counter())
    assert len(found) > 5 and all(
        set(species_of[genes]) <= set(found.sides[side]) and genes[0] != genes[1]
        for side, genes in zip(found.side, found.genes, strict=True)
    )
    assert contradictions(shape, counts).tolist() == [
        sum(n for side, n in counts.items() if side & branch and side & ~branch) for branch in shape.branches
    ]


@pytest.mark.parametrize("seed", range(20))
def test_reconciliation_costs_agree_with_reconciling_every_root(seed):
    rng = np.random.default_rng(seed)
    species, tree = random_tree(rng, range(6), 2 + seed % 2), random_tree(rng, range(9), 2 + seed % 3)
    species_of, depth = rng.integers(0, 6, 9), depths(species)

    def cost(rooted):
        def place(node):
            own = set(species_of[rooted.leaves(node)])
            return max(depth[v] for v in range(len(species)) if own <= set(species.leaves(v)))

        steps = [
            [place(c) - place(node) for c in below] for node, below in enumerate(rooted.children) if below
        ]
        return sum(2 * sum(own) + 7 * (min(own) == 0) for own in steps)

    forest = Forest.from_trees([tree])
    found = reconciliation_costs(forest, parents(forest), species_of, species)[:-1]
    assert len({cost(rooted_above(tree, node)) - own for node, own in enumerate(found)}) == 1


def test_neither_lengths_nor_written_roots_change_the_unrooted_tree_or_its_votes():
    simulation = simulate(Scenario(species=9, families=60, duplication=0.6, transfer=1.5, seed=2))
    rng, seen = np.random.default_rng(0), set()
    for fast in range(3):
        species_of = simulation.dataset.genes.species_of
        trees = []
        for tree in simulation.gene_trees:
            longer = np.where((tree.label >= 0) & (species_of[tree.label] == fast), 50, 0)
            tree = replace(tree, length=np.float32(rng.uniform(0.1, 1, len(tree)) + longer))
            trees.append(rooted_above(tree, rng.integers(tree.root)))
        dataset = replace(simulation.dataset, relation=None, gene_trees=Forest.from_trees(trees))
        result = run(renamed(dataset, rng))
        seen.add(
            (Unrooted.from_tree(result.fit.tree), result.fit.quartets_kept, len(result.evidence.quartets))
        )
        assert result.fit.proven and result.fit.gap == 0
    assert len(seen) == 1


def test_duplications_put_the_root_right_and_can_be_opened():
    assert species_tree(run(from_trees(*[FAST] * 60))) == "((((D,E),C),B),A)"
    result = run(from_trees(*[FAST] * 60, *[DUPLICATED] * 8), bootstrap=20)
    tree, evidence = result.fit.tree, result.evidence
    assert species_tree(result) == "((((A,B),C),D),E)" and result.branches.root_call == Call.WELL_SUPPORTED
    assert (result.bootstrap.frequency[tree.clades()] == 1).all()
    votes = root_votes(evidence, result.genes, tree, evidence.roots)
    assert len(votes.supporting) == 8 and not votes.opposing
    for vote in votes.supporting:
        assert evidence.trees[vote.tree].event[vote.witness] == Event.DUPLICATION
        assert vote.shared_by == (0, 1, 2, 3) and vote.family >= 0
    assert text(evidence.gene_trees[0], result.genes.ids) == "((((a,b),c),d),e)"


def test_score_roots_a_users_tree_in_the_same_way():
    result = run(from_trees(*[FAST] * 60, *[DUPLICATED] * 8))
    score = score_tree(result, parse_newick("(A,B,(C,(D,E)));"))
    assert text(score.best_rooted.tree, result.genes.species) == species_tree(result)
    assert score.branches.roots[0].support == pytest.approx(result.branches.root_support)


@pytest.mark.parametrize("seed", range(4))
def test_stated_duplications_agree_with_rooting_the_tree_everywhere(seed):
    simulation = simulate(Scenario(species=7, families=25, duplication=0.8, transfer=0.3, seed=seed))
    result = run(simulation.dataset, method="published")
    cotrees, species_of = result.paralogs.trees, result.genes.species_of
    shape = Unrooted.from_tree(result.fit.tree)

    def against(branch):
        clades, count = species_below(shape.rooted(branch)), 0
        for tree in cotrees:
            for node in np.flatnonzero(tree.event[:-1] == Event.DUPLICATION):
                own, all_ = (as_set(species_of[tree.leaves(v)]) for v in (node, tree.parent[node]))
                count += not any(own & ~clade == clade & all_ & ~own == 0 for clade in clades)
        return count

    naive = np.array([against(branch) for branch in shape.branches])
    fast = contradictions(shape, stated_duplications(cotrees, species_of, shape))
    assert np.ptp(naive) and (fast - fast.min()) / np.ptp(fast) == pytest.approx(
        (naive - naive.min()) / np.ptp(naive)
    )


def test_given_pairs_without_a_fault_choose_before_the_lengths():
    simulation = simulate(Scenario(species=6, families=150, scores=True, fast=4.0, seed=7))
    both, true = simulation.dataset, text(simulation.species_tree.tree, simulation.species_tree.names)
    assert species_tree(run(replace(both, relation=None))) != true
    result = run(both)
    assert species_tree(result) == true and "given ortholog pairs" in result.branches.root_basis
    assert text(score_tree(result, simulation.species_tree).best_rooted.tree, result.genes.species) == true
    faulty = simulate(replace(simulation.scenario, noise=0.1)).dataset
    assert "given ortholog pairs" not in run(faulty).branches.root_basis


def test_duplications_outside_reduced_genomes_count_for_little():
    def root(*more):
        return run(from_trees(*[FAST] * 60, *[DUPLICATED] * 8, *more)).branches

    assert root().root_well_supported
    reduced = root(*[COPY.format(1)] * 200)
    assert reduced.doubt_of_root == Doubt.REDUCED_GENOMES and reduced.root_call == Call.CONTESTED


def test_true_polytomies_stay_open_at_the_root_too():
    truth = parse_newick("((A,B,C),(D,E,F),((G,H),I));")
    simulation = simulate(Scenario(species_tree=truth, families=400, scores=True, rate_variation=0.1))
    result = run(simulation.dataset)
    assert species_tree(result) == text(truth.tree, truth.names)
    assert result.branches.root_call == Call.UNRESOLVED


@pytest.mark.parametrize(("counts", "sides"), [((1, 12, 12), 3), ((2, 2, 2), 2), ((0, 12, 12), 2)])
def test_the_root_is_a_fork_if_its_groups_have_many_duplications_and_share_none(counts, sides):
    groups = "ab", "cd", "ef"

    def tree(doubled):
        once, twice = "({0}:1,{1}:1):1", "(({0}1:1,{1}1:1):0.5,({0}2:1,{1}2:1):0.5):0.5"
        return "({},{},{})".format(*((twice if own == doubled else once).format(*own) for own in groups))

    doubled = [tree(group) for group, count in zip(groups, counts, strict=True) for _ in range(count)]
    fitted = run(from_trees(*[tree("")] * 20, *doubled)).fit.tree
    assert len(fitted.children[fitted.root]) == sides


def test_the_listed_families_are_those_that_were_counted():
    result = run(simulate(Scenario(species=8, families=80, scores=True, transfer=1.0)).dataset)
    tree, branches, species_of = result.fit.tree, result.branches, result.genes.species_of
    assert branches.families_against.sum() > 20
    for node in tree.clades():
        votes = branch_votes(result.evidence, result.genes, tree, node)
        assert len(votes.supporting) == branches.families_for[node]
        assert len(votes.opposing) == branches.families_against[node]
        assert sum(own.families for own in votes.resolutions) == len(votes.supporting + votes.opposing)
        for vote in votes.supporting:
            under, own = (
                set(species_of[result.evidence.trees[vote.tree].leaves(vote.witness)]),
                votes.resolutions[0],
            )
            assert under & set(own.left) and under & set(own.right)


def test_an_outgroup_roots_the_tree_and_the_gene_trees():
    result = run(from_trees(*[FAST] * 30), outgroup=("e",), bootstrap=5)
    assert species_tree(result) == "((((A,B),C),D),E)" and result.branches.root_given
    assert text(result.evidence.gene_trees[0], result.genes.ids) == "((((a,b),c),d),e)"
    assert text(result.bootstrap.consensus, result.genes.species) == species_tree(result)
    assert not result.warnings and "given by the outgroup, not inferred" in result.notes[0]
    assert [result.branches.doubt(node) for node in result.fit.tree.clades()][-1] == Doubt.ROOT_GIVEN


def test_orthologs_follow_the_outgroup():
    def orthologs(outgroup):
        result = run(from_trees(*[FAST] * 5, "((a1:1,b:1):1,(a2:1,e:1):1)"), outgroup=outgroup)
        names = [[result.genes.ids[gene] for gene in pair] for pair in result.relation.pairs]
        return {"-".join(pair).replace(".5", "") for pair in names if pair[0].endswith(".5")}

    assert orthologs("E") == {"a1-b", "a1-e", "a2-e", "b-e"}
    assert orthologs("B") == {"a1-b", "a2-b", "a2-e", "b-e"}


def test_duplications_against_the_outgroup_are_a_warning_and_can_be_opened():
    result = run(from_trees(*[FAST] * 60, *[DUPLICATED] * 8), outgroup=("A",))
    assert result.branches.root_verdict == Verdict.CONTRADICT and not result.branches.well_supported.any()
    assert "prefer another position. Left to themselves they put it beside E." in result.warnings[0]
    assert (
        len(root_votes(result.evidence, result.genes, result.fit.tree, result.evidence.roots).opposing) == 8
    )


@pytest.mark.parametrize("method", ["published", "robust"])
def test_an_outgroup_moves_the_root_of_a_tree_from_pairs(method):
    dataset = from_pairs(*["a1-b1 a2-b2 a1-c a2-c b1-c b2-c"] * 30)
    free = run(dataset, method=method)
    assert len(root_votes(free.evidence, free.genes, free.fit.tree, None).supporting) == 30
    assert run(dataset, method=method, outgroup="C").fit.proven
    result = run(dataset, method=method, outgroup="A", bootstrap=3)
    assert species_tree(result) == "((B,C),A)" and not result.fit.proven
    assert result.bootstrap.frequency[result.fit.tree.clades()].tolist() == [1]
    assert len(root_votes(result.evidence, result.genes, result.fit.tree, None).opposing) == 30


@pytest.mark.parametrize(
    ("outgroup", "words"),
    [
        (("Q",), "outgroup Q is not among the species"),
        (("A", "C"), "do not keep the outgroup together.* B lies among them"),
        (tuple("ABCDE"), "holds all the species"),
    ],
)
def test_an_outgroup_that_cannot_be(outgroup, words):
    with pytest.raises(InputError, match=words):
        run(from_trees(FAST), outgroup=outgroup)


def test_an_outgroup_that_is_left_out_is_noted():
    result = run(from_trees(FAST), Curation(dropped_species=frozenset("E")), outgroup="E")
    assert not result.branches.root_given and "left out" in result.notes[0]


def test_the_simulator_makes_one_lineage_fast_and_reduced():
    plain, odd = (
        simulate(Scenario(scores=True, families=100, **own)) for own in ({}, {"fast": 3, "reduction": 9})
    )
    tree = odd.species_tree.tree
    inside = np.isin(np.arange(10), tree.label[odd.odd])

    def ratios(dataset):
        hits, species_of = dataset.hits, dataset.genes.species_of
        own = inside[species_of[hits.query]]
        across = own != inside[species_of[hits.target]]
        return inside[species_of].mean(), -np.log((hits.identity[across] - 0.2) / 0.8).mean()

    (genes, distance), (fewer, farther) = ratios(plain.dataset), ratios(odd.dataset)
    assert 1 <= inside.sum() <= 3 and fewer < genes / 2 and farther > 1.1 * distance


def test_fungi22_gets_every_clade_and_vouches_for_no_wrong_one(real_data):
    from benchmarks.accuracy import judged

    folder = real_data / "fungi22"
    options = paraphylo.ImportOptions(species_map=str(folder / "species_map.tsv"))
    result = run(paraphylo.load([folder / "gene_trees.nwk.gz"], options))
    found = judged("fungi22", NamedTree(result.fit.tree, result.genes.species), result.branches)
    assert (found["clades"], found["well_supported_wrong"], result.fit.proven) == (18, 0, True)
    assert found["well_supported_right"] >= 12
