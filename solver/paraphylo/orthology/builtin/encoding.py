"""Proteins as arrays, with the two guards against hits that only reflect their composition."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paraphylo.kernel import kernel
from paraphylo.model.arrays import Floats, Ints
from paraphylo.orthology.builtin.lanes import LANES, WINDOW, filled, load, store, total
from paraphylo.orthology.builtin.scoring import AMINO_ACIDS, BACKGROUND, END, SCORES, UNKNOWN

BIAS_REACH = 20
"""A residue's surroundings are so many residues on either side."""

# The repeat model and its parameters for proteins are those of tantan (Frith 2011).
PERIODS = 50
REPEAT_STARTS, REPEAT_ENDS, PERIOD_DECAY, MASK_FROM = 0.005, 0.05, 0.9, 0.9
ODDS = np.exp(0.324 * SCORES.astype(np.float64))
_DECAY = PERIOD_DECAY ** np.arange(PERIODS)
ENTRY = REPEAT_STARTS * _DECAY / _DECAY.sum()
"""The chance that a repeat of period 1, 2, ... begins at a residue."""

_STATES = -(-PERIODS // LANES) * LANES
_ENTRY = np.pad(ENTRY, (0, _STATES - PERIODS))
_STAYS = (1 - REPEAT_ENDS) * (_ENTRY > 0)
_EXPECTED = SCORES[:UNKNOWN, :UNKNOWN] @ BACKGROUND
_CODES = bytes(
    (AMINO_ACIDS + "X ").find(chr(byte)) if chr(byte) in AMINO_ACIDS + " " else UNKNOWN for byte in range(256)
)
_MASKED = -128


class Encoded(NamedTuple):
    """Sequences in a row, each followed by `END`: number i is at `starts[i] : starts[i + 1] - 1`.

    `letters` are the `residues` with simple repeats masked. `bias` is what to add to each residue's scores
    so that it scores against its surroundings as against an average protein. Both ends are padded.
    """

    residues: Ints
    letters: Ints
    bias: Ints
    starts: Ints


def encode(sequences: Sequence[str], marks: bytes | None = None) -> Encoded:
    """`marks` are those that `find_marks` gave for these sequences."""
    padding = " " * WINDOW
    text = padding + " ".join(sequences) + padding
    residues = np.frombuffer(bytearray(text, "ascii").translate(_CODES), np.uint8)
    starts = np.cumsum([WINDOW, *(len(sequence) + 1 for sequence in sequences)], dtype=np.int64)
    if marks is None:
        bias = np.zeros(len(residues), np.int8)
        _mark(residues, starts, bias)
    else:
        bias = np.frombuffer(bytearray().join([bytes(WINDOW), marks, bytes(WINDOW - 1)]), np.int8)
    letters, masked = residues.copy(), bias == _MASKED
    letters[masked], bias[masked] = UNKNOWN, 0
    return Encoded(residues, letters, bias, starts)


def find_marks(sequences: Sequence[str]) -> bytes:
    """The dear part of `encode`, O(`PERIODS`) per residue: a byte for each, and one after each sequence."""
    encoded = encode(sequences)
    marks = np.where(encoded.letters == encoded.residues, encoded.bias, np.int8(_MASKED))
    return marks[WINDOW : encoded.starts[-1]].tobytes()


@kernel
def _mark(residues: Ints, starts: Ints, marks: Ints) -> None:
    for number in range(len(starts) - 1):
        start, stop = starts[number], starts[number + 1] - 1
        letters, probability = residues[start:stop].copy(), repeat_probability(residues[start:stop])
        for i in range(len(letters)):
            if probability[i] >= MASK_FROM:
                letters[i], marks[start + i] = UNKNOWN, _MASKED
        _find_bias(letters, marks[start:stop])


@kernel
def repeat_probability(sequence: Ints) -> Floats:
    """The posterior probability that each residue lies in a tandem repeat or a low-complexity run.

    The forward and backward sums are kept relative to the state outside any repeat, so only that
    state's growth from one residue to the next is stored.
    """
    size = len(sequence)
    growth, probability, inside = np.empty(size), np.empty(size), np.zeros(_STATES)
    # A row for each code has its odds against the sequence read backward, so the periods lie side by side.
    width = size + _STATES
    odds = np.zeros(END * width)
    for code in range(END):
        row, against = odds[code * width :], ODDS[code]
        for i in range(size):
            row[i] = against[sequence[np.uint64(size - 1 - i)]]
    like, summed = load(inside, 0), 0.0
    for i in range(size):
        growth[i] = 1 - REPEAT_STARTS + REPEAT_ENDS * summed
        at, scale, sums = sequence[i] * width + size - i, filled(like, 1 / growth[i]), filled(like, 0.0)
        for k in range(0, _STATES, LANES):
            state = (load(_ENTRY, k) + load(_STAYS, k) * load(inside, k)) * load(odds, at + k) * scale
            store(inside, k, state)
            sums = sums + state
        summed = total(sums)
    outside = (1 - REPEAT_STARTS) / (1 - REPEAT_STARTS + REPEAT_ENDS * summed)
    for k in range(_STATES):
        inside[k] = REPEAT_ENDS / (1 - REPEAT_STARTS)
    summed = 1.0
    for i in range(size - 1, -1, -1):
        probability[i] = 1 - outside
        at, scale, sums = sequence[i] * width + size - i, filled(like, 1 / summed), filled(like, 0.0)
        for k in range(0, _STATES, LANES):
            onward = load(inside, k) * load(odds, at + k) * scale
            sums = sums + load(_ENTRY, k) * onward
            store(inside, k, filled(like, REPEAT_ENDS) + load(_STAYS, k) * onward)
        summed = 1 - REPEAT_STARTS + total(sums)
        outside *= summed / growth[i]
    return probability


@kernel
def _find_bias(sequence: Ints, bias: Ints) -> None:
    """The local composition correction of Hauser, Steinegger and Söding (2016)."""
    sums = np.zeros(len(SCORES), np.int32)
    start = stop = 0
    for i in range(len(sequence)):
        while stop < min(len(sequence), i + BIAS_REACH + 1):
            for code in range(len(SCORES)):
                sums[code] += SCORES[sequence[stop], code]
            stop += 1
        if start < i - BIAS_REACH:
            for code in range(len(SCORES)):
                sums[code] -= SCORES[sequence[start], code]
            start += 1
        own = sequence[i]
        if own < UNKNOWN and stop - start > 1:
            bias[i] = round(_EXPECTED[own] - (sums[own] - SCORES[own, own]) / (stop - start - 1))
