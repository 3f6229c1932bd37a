"""Proteins and DNA as one file gives them, and translation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from paraphylo.model.arrays import Ints

BACTERIAL_CODE, MYCOPLASMA_CODE, CILIATE_CODE = 11, 4, 6
GENETIC_CODES = frozenset([*range(1, 7), *range(9, 17), *range(21, 34)])
_BASES = "ACGT"
_BASE_NUMBER = bytes(_BASES.find(chr(byte).replace("U", "T")) % 5 for byte in range(256))
_COMPLEMENT = str.maketrans("ACGTUMRYKVHDB", "TGCAAKYRMBDHV")


class Protein(NamedTuple):
    """`gene` and `annotated_gene` are equal for the isoforms of one gene, by its own file and by another.

    `located`: another `gene` is surely another locus. Paralogs may share a `gene_name`.
    `symbols` are the other names that a user may search for, joined by spaces. All may be empty.
    """

    id: str
    description: str
    sequence: str
    gene: str = ""
    located: bool = False
    gene_name: str = ""
    symbols: str = ""
    annotated_gene: str = ""


def symbols_of(*names: str | None) -> str:
    """`names` as `Protein.symbols`: each word once."""
    return " ".join(dict.fromkeys(" ".join(filter(None, names)).split()))


@dataclass
class Sequences:
    """What one file holds of a species. `genetic_code` is None until something shows it."""

    proteins: list[Protein] = field(default_factory=list)
    contigs: list[tuple[str, str]] = field(default_factory=list)
    genetic_code: int | None = None


def reverse_complement(dna: str) -> str:
    return dna.translate(_COMPLEMENT)[::-1]


def translate(dna: str, code: int) -> str:
    """The whole codons of upper-case `dna`: ``*`` for a stop, and X for one with an unknown base."""
    bases = np.frombuffer(dna.encode("ascii", "replace").translate(_BASE_NUMBER), np.uint8)
    end = len(bases) - len(bases) % 3
    return _residues(code)[bases[0:end:3] * 25 + bases[1:end:3] * 5 + bases[2:end:3]].tobytes().decode()


def translate_gene(dna: str, code: int) -> str:
    """The protein of a coding sequence. A whole gene begins with M, also from the codons GTG and TTG."""
    protein = translate(dna, code)
    if protein.endswith("*") and dna[:3] in ("GTG", "TTG"):
        protein = "M" + protein[1:]
    return protein.rstrip("*").replace("*", "X")


def longest_reading_frame(rna: str, code: int) -> str:
    """The longest stretch from an M to a stop, or to the end of a partial transcript, on either strand."""
    frames = (
        translate(strand[shift:], code) for strand in (rna, reverse_complement(rna)) for shift in range(3)
    )
    stretches = (stretch for frame in frames for stretch in frame.split("*") if "M" in stretch)
    return max((stretch[stretch.index("M") :] for stretch in stretches), key=len, default="")


def code_of_genes(genes: Sequence[str]) -> int:
    """The genetic code of coding sequences, from which of the usual stop codons stand inside them."""
    sample = [gene[:-3] for gene in genes[:: len(genes) // 2000 + 1]]

    def interrupted(code: int) -> int:
        return sum("*" in translate(gene, code) for gene in sample)

    usual = interrupted(BACTERIAL_CODE)
    other = min((MYCOPLASMA_CODE, CILIATE_CODE), key=interrupted)
    # Pseudogenes have stops of every kind, and selenoproteins are rare.
    return other if usual > 0.15 * len(sample) and interrupted(other) < usual / 3 else BACTERIAL_CODE


def code_of_genome(contigs: Sequence[str], proteins: Sequence[Protein]) -> int:
    """Code 4 if the DNA spells the proteins' tryptophans as TGA, else code 11."""
    dna = "N".join(sorted(contigs, key=len, reverse=True))[:200_000]
    strands = (dna, reverse_complement(dna))
    frames = "*".join(translate(s[shift:], BACTERIAL_CODE) for s in strands for shift in range(3))
    known = {peptide for protein in proteins for peptide in _after_tryptophans(protein.sequence)}
    as_tgg = sum(peptide in known for peptide in _after_tryptophans(frames))
    frames = "*".join(translate(s[shift:], MYCOPLASMA_CODE) for s in strands for shift in range(3))
    as_either = sum(peptide in known for peptide in _after_tryptophans(frames))
    return MYCOPLASMA_CODE if as_either > 1.2 * as_tgg else BACTERIAL_CODE


def _after_tryptophans(protein: str) -> list[str]:
    return [rest[:10] for rest in protein.split("W")[1:] if len(rest) >= 10]


@cache
def _residues(code: int) -> Ints:
    from Bio.Data import CodonTable

    table = CodonTable.unambiguous_dna_by_id[code].forward_table
    codons = (a + b + c for a in _BASES + "N" for b in _BASES + "N" for c in _BASES + "N")
    return np.frombuffer("".join("X" if "N" in c else table.get(c, "*") for c in codons).encode(), np.uint8)
