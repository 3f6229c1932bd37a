"""Genes of a bare prokaryote assembly, by Prodigal (Hyatt et al. 2010) through pyrodigal.

Their places are cached by content, because the import dialog loads the same files again and again.
"""

from __future__ import annotations

import hashlib
import json
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from paraphylo.cancellation import abandonable
from paraphylo.errors import OutputError
from paraphylo.files import user_dir, write_text
from paraphylo.formats.genomes.sequences import (
    BACTERIAL_CODE,
    MYCOPLASMA_CODE,
    Protein,
    reverse_complement,
    translate_gene,
)
from paraphylo.formats.text.input_file import InputFile

Call = tuple[int, int, int, int]
"""Contig, first and last base counted from 1, and strand."""

_LEAST_TO_TRAIN = 100_000
_CACHED_GENOMES = 1_000
_PROBE_BASES = 200_000
# Reading TGA as a stop cuts the genes of code 4 into pieces, and Prodigal then covers much less of the DNA.
_GAIN_FOR_CODE_4 = 0.05
_LEAST_CODING = 0.6


def call_genes(contigs: Sequence[tuple[str, str]], file: InputFile) -> tuple[list[Protein], int]:
    """The proteins and the genetic code. About a second per million bases."""
    ordered = sorted(contigs, key=lambda contig: (-len(contig[1]), contig[1], contig[0]))
    dna = [sequence for _, sequence in ordered]
    file.progress.note(f"Finding the genes of {file.path.name}")
    code, calls = _cached_calls(dna, file)
    file.progress.note("")
    counts = [0] * len(dna)
    proteins = []
    for contig, first, last, strand in calls:
        counts[contig] += 1
        name, gene = ordered[contig][0], dna[contig][first - 1 : last]
        place = f"predicted gene at {name}:{first}..{last}" + (" (reverse strand)" if strand < 0 else "")
        sequence = translate_gene(reverse_complement(gene) if strand < 0 else gene, code)
        proteins.append(Protein(f"{name}_{counts[contig]}", place, sequence))
    file.report.note(
        f"{file.path.name} has no annotation: Prodigal found {len(calls):,} genes, in genetic code {code}."
    )
    if calls and (share := _coding_share(dna, calls)) < _LEAST_CODING:
        file.report.warn(
            f"Genes cover only {share:.0%} of {file.path.name}, which is little for a prokaryote. Genes "
            "with introns cannot be found here: for a eukaryote, give its proteins."
        )
    return proteins, code


def _coding_share(dna: Sequence[str], calls: Sequence[Call]) -> float:
    known = sum(len(contig) - contig.count("N") for contig in dna)
    return sum(last - first + 1 for _, first, last, _ in calls) / max(1, known)


def _cached_calls(dna: list[str], file: InputFile) -> tuple[int, list[Call]]:
    import pyrodigal

    digest = hashlib.sha256(" ".join([pyrodigal.__version__, *dna]).encode()).hexdigest()
    path = user_dir("cache") / "gene_calls" / f"{digest}.json"
    with suppress(OSError, ValueError, TypeError):
        code, calls = json.loads(path.read_text("utf-8"))
        return code, [(contig, first, last, strand) for contig, first, last, strand in calls]
    with warnings.catch_warnings(action="ignore"):
        found = abandonable(lambda: _fresh_calls(pyrodigal, dna, file), file.progress)
    # The cache only saves time, so a full or read-only disk is no reason to stop.
    with suppress(OSError, OutputError):
        _store(path, json.dumps(found, separators=(",", ":")))
    return found


def _store(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, text)
    for old in sorted(path.parent.glob("*.json"), key=lambda entry: entry.stat().st_mtime)[:-_CACHED_GENOMES]:
        old.unlink()


def _fresh_calls(pyrodigal: Any, dna: list[str], file: InputFile) -> tuple[int, list[Call]]:
    def calls(contigs: list[str], code: int) -> list[Call]:
        finder = _finder(pyrodigal, contigs, code)
        found = []
        for number, contig in enumerate(contigs):
            file.progress.check()
            found += [(number, gene.begin, gene.end, gene.strand) for gene in finder.find_genes(contig)]
        return found

    probe = ["".join(dna)[:_PROBE_BASES]]
    usual, other = (_coding_share(probe, calls(probe, code)) for code in (BACTERIAL_CODE, MYCOPLASMA_CODE))
    code = MYCOPLASMA_CODE if other > max(usual + _GAIN_FOR_CODE_4, 0.7) else BACTERIAL_CODE
    return code, calls(dna, code)


def _finder(pyrodigal: Any, contigs: list[str], code: int) -> Any:
    """Trained on `contigs`, or with Prodigal's ready models where they are too short to learn from."""
    if sum(map(len, contigs)) < _LEAST_TO_TRAIN:
        models = [m for m in pyrodigal.METAGENOMIC_BINS if m.training_info.translation_table == code]
        return pyrodigal.GeneFinder(meta=True, mask=True, metagenomic_bins=pyrodigal.MetagenomicBins(models))
    finder = pyrodigal.GeneFinder(mask=True)
    finder.train(*contigs, translation_table=code)
    return finder
