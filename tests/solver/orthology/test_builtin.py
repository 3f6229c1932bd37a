import numpy as np
import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from hypothesis import given, settings
from hypothesis import strategies as st

from paraphylo.orthology.builtin import encoding, seeds
from paraphylo.orthology.builtin.banded import align
from paraphylo.orthology.builtin.encoding import encode
from paraphylo.orthology.builtin.scoring import AMINO_ACIDS, BACKGROUND, SCORES, UNKNOWN
from paraphylo.orthology.builtin.tiles import search_tile
from paraphylo.orthology.statistics import bit_scores, evalues
from tests.solver.orthology.made_up import mutate, protein, smith_waterman

BLOSUM62 = substitution_matrices.load("BLOSUM62")
sequences = st.text(AMINO_ACIDS + "X", min_size=1, max_size=60)


def part(encoded, array, number=0):
    return array[encoded.starts[number] : encoded.starts[number + 1] - 1]


def uncorrected(sequence):
    encoded = encode([sequence])
    return encoded._replace(letters=encoded.residues, bias=np.zeros_like(encoded.bias))


def align_pair(query, target, low=-400, high=400):
    return align(query, target, np.array([[0, 0, low, high]], np.int32), 0.5)[0]


def full_score(query, target):
    scores = 2 * SCORES[np.ix_(part(query, query.letters), part(target, target.letters))].astype(int)
    scores += part(query, query.bias)[:, None] + part(target, target.bias)
    return smith_waterman(scores.tolist(), 22, 2) / 2


def test_the_matrix_is_biopythons_blosum62():
    assert SCORES[:20, :20].tolist() == [[BLOSUM62[a][b] for b in AMINO_ACIDS] for a in AMINO_ACIDS]


def test_statistics_agree_with_diamond():
    # DIAMOND 2.1.3 with --dbsize 1000000 printed these for the raw scores and lengths.
    score, query, target = np.array([667.0, 417, 128, 97]), np.full(4, 466), np.array([462, 452, 299, 337])
    assert np.floor(bit_scores(score)) == pytest.approx([261, 165, 53, 41], abs=1)
    assert evalues(score, query, target, 10**6) == pytest.approx(
        [2.36e-83, 6.34e-47, 5.04e-9, 4.03e-5], 0.01, 0
    )


@given(sequences, sequences, sequences)
@settings(max_examples=150)
def test_a_wide_band_gives_the_smith_waterman_score(start, insert, end):
    query, target = encode([start + end]), encode([start + insert[:9] + end[::2] + end])
    assert align_pair(query, target)[0] == align_pair(target, query)[0] == full_score(query, target)


@pytest.mark.parametrize("seed", range(20))
def test_identity_and_coverage_are_those_of_a_best_alignment_by_biopython(seed):
    rng = np.random.default_rng(seed)
    core = protein(rng, 150)
    one, other = protein(rng, 30) + core, mutate(rng, core, 0.4, indels=4) + protein(rng, 50)
    aligner = PairwiseAligner(
        mode="local", substitution_matrix=BLOSUM62, open_gap_score=-12, extend_gap_score=-1
    )
    expected = [
        (
            best.score,
            best.counts().identities / best.length,
            *np.ptp(best.coordinates, axis=1) / [len(one), len(other)],
        )
        for best in aligner.align(one, other)
    ]
    found = align_pair(uncorrected(one), uncorrected(other), 30, 30)
    assert any(np.allclose(found, values) for values in expected)


@pytest.mark.parametrize("seed", range(12))
def test_a_band_that_follows_shared_words_gives_the_smith_waterman_score(seed):
    rng = np.random.default_rng(seed)
    start, end = protein(rng, 110), protein(rng, 110)
    other = mutate(rng, start, 0.45, indels=2) + protein(rng, 7 * seed) + mutate(rng, end, 0.45, indels=2)
    query, target = encode([protein(rng, 5 * seed) + start + end]), encode([other + protein(rng, 40)])
    pair = np.zeros((1, 2), np.int32)
    assert align(query, target, pair, 0.5)[0, 0] == align(target, query, pair, 0.5)[0, 0]
    assert align(query, target, pair, 0.5)[0].tolist() == align_pair(query, target).tolist()
    assert align(query, target, pair, 0.5)[0, 0] == full_score(query, target)


def test_a_following_band_copes_with_giants_and_with_many_repeated_domains():
    rng = np.random.default_rng(8)
    domain = protein(rng, 90)
    giant, repeated = protein(rng, 12_000), "".join(mutate(rng, domain, 0.3) for _ in range(70))
    ones = encode([giant, repeated, "M"])
    others = encode([giant, mutate(rng, repeated, 0.05), giant[:300] + protein(rng, 3000) + giant[300:9000]])
    found = align(ones, others, np.array([(a, b) for a in range(3) for b in range(3)]), 65.0)
    letters = part(ones, ones.letters)
    assert found[0].tolist() == [SCORES[letters, letters].sum() + part(ones, ones.bias).sum(), 1, 1, 1]
    assert found[2, 2] == pytest.approx(8700 / 12_000, abs=0.01)
    assert found[4, 1:].min() > 0.9
    assert not found[6:].any()


def test_marks_give_the_same_encoding_and_rare_seeds_are_the_share_asked_for():
    rng = np.random.default_rng(9)
    proteins = [protein(rng, 300) + "Q" * 40 + "X" for _ in range(60)]
    encoded = encode(proteins)
    assert all(map(np.array_equal, encoded, encode(proteins, encoding.find_marks(proteins))))
    every = seeds.build_index(encoded, seeds.make_seeding()).first[-1]
    rare = seeds.build_index(encoded, seeds.rare_seeding(encoded, 0.3), 0.3).first[-1]
    assert rare / every == pytest.approx(0.3, abs=0.04)


def test_the_band_grows_to_cross_a_long_gap():
    rng = np.random.default_rng(1)
    start, end = protein(rng, 150), protein(rng, 150)
    query, target = encode([start + end]), encode([start + protein(rng, 50) + end])
    score, _, query_coverage, target_coverage = align_pair(query, target, 0, 0)
    assert (score, query_coverage, target_coverage) == (full_score(query, target), 1, 1)


def test_a_giant_protein_does_not_overflow():
    sequence = [protein(np.random.default_rng(2), 36_000)]
    giant = encode(sequence)
    letters = part(giant, giant.letters)
    (hit,) = search_tile(((sequence, None), [(sequence, None)]))[0]
    assert hit["score"] == SCORES[letters, letters].sum() + part(giant, giant.bias).sum() > 2**17
    assert hit["identity"] == hit["query_coverage"] == 1


def test_repeat_probability_is_the_posterior_of_the_model():
    rng = np.random.default_rng(3)
    encoded = encode([protein(rng, 70) + "PEVK" * 6 + protein(rng, 20)])
    codes, states = part(encoded, encoded.residues), encoding.PERIODS + 1
    move = np.diag([1 - encoding.REPEAT_STARTS] + [1 - encoding.REPEAT_ENDS] * encoding.PERIODS)
    move[0, 1:], move[1:, 0] = encoding.ENTRY, encoding.REPEAT_ENDS
    emit = np.zeros((len(codes), states))
    for i, code in enumerate(codes):
        emit[i, : i + 1] = [1, *encoding.ODDS[code, codes[:i][::-1]]][:states]
    forward, backward = [np.eye(states)[0]], [move[:, 0]]
    for i in range(len(codes)):
        forward.append(forward[-1] @ move * emit[i])
        backward.insert(0, move @ (emit[-1 - i] * backward[0]))
    joint = np.array(forward[1:]) * backward[1:]
    assert encoding.repeat_probability(codes) == pytest.approx(1 - joint[:, 0] / joint.sum(axis=1))
    assert (part(encoded, encoded.letters)[78:90] == UNKNOWN).all()
    assert (part(encoded, encoded.letters)[:60] != UNKNOWN).all()


@given(sequences)
def test_bias_is_the_expected_score_minus_the_mean_score_nearby(sequence):
    encoded = encode(["KNKNIKL", sequence])
    codes = part(encoded, encoded.letters, 1)
    for i, (code, bias) in enumerate(zip(codes, part(encoded, encoded.bias, 1), strict=True)):
        near = [SCORES[code, other] for j, other in enumerate(codes) if 0 < abs(i - j) <= encoding.BIAS_REACH]
        exact = SCORES[code, :20] @ BACKGROUND - np.mean(near) if near and code != UNKNOWN else 0
        assert abs(bias - exact) <= 0.5 + 1e-9


def test_without_filters_the_candidates_include_all_pairs_that_share_a_seed():
    rng = np.random.default_rng(4)
    ones, others = ([protein(rng, 90) for _ in range(25)] for _ in range(2))
    group = {letter: number for number, letters in enumerate(seeds.GROUPS) for letter in letters}

    def words(sequence):
        return {
            (shape, *(group[sequence[at + k]] for k, used in enumerate(shape) if used == "1"))
            for shape in seeds.SHAPES
            for at in range(len(sequence) - len(shape) + 1)
        }

    query, target = (encode(side) for side in (ones, others))
    query, target = query._replace(letters=query.residues), target._replace(letters=target.residues)
    index = seeds.build_index(target, seeds.make_seeding(least_identical=0, least_ungapped=1))
    found = {
        (q, t) for rows in seeds.find_candidates(query, target, index, False) for q, t in rows[:, :2].tolist()
    }
    theirs = [words(other) for other in others]
    shared = {(q, t) for q, own in enumerate(map(words, ones)) for t in range(25) if own & theirs[t]}
    assert shared
    assert shared <= found


def test_homologs_at_forty_percent_identity_are_found_with_their_full_score():
    rng = np.random.default_rng(5)
    ones = [protein(rng, 250) for _ in range(40)]
    others = [mutate(rng, one, 0.6, indels=3) for one in ones]
    (table,) = search_tile(((others, None), [(ones, None)]))
    assert (table["query"] == table["target"]).all()
    assert len(table) >= 38
    for hit in table[:5]:
        assert hit["score"] == full_score(encode([ones[hit["query"]]]), encode([others[hit["target"]]]))


def test_shared_composition_or_repeats_give_no_significant_hit():
    rng = np.random.default_rng(6)
    skewed = BACKGROUND * [5 if letter in "KNIF" else 1 for letter in AMINO_ACIDS]

    def unrelated():
        repeats = [
            protein(rng, 60) + unit * (90 // len(unit)) + protein(rng, 60) for unit in ("Q", "SR", "GPP")
        ]
        return [protein(rng, 600, skewed) for _ in range(40)] + repeats, None

    (table,) = search_tile((unrelated(), [unrelated()]))
    assert (bit_scores(table["score"]) < 50).all()


def test_more_candidates_than_fit_in_one_batch():
    rng = np.random.default_rng(7)
    ancestor = protein(rng, 40)
    family = encode([mutate(rng, ancestor, 0.03) for _ in range(800)])
    index = seeds.build_index(family, seeds.make_seeding())
    batches = list(seeds.find_candidates(family, family, index, True))
    rows = np.concatenate(batches)
    assert len(batches) > 1
    assert len(np.unique(rows[:, 0] * 800 + rows[:, 1])) == len(rows) >= 0.999 * 800 * 799 / 2
    assert (rows[:, 0] < rows[:, 1]).all()
