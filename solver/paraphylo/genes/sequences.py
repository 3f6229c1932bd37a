"""Proteins as FASTA, aligned by FAMSA (Deorowicz et al. 2016), and joined into a supermatrix."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from paraphylo.errors import InputError
from paraphylo.files import PathLike, replacing, writing_to
from paraphylo.genes.orthogroups import Groups
from paraphylo.jobs.workers import Workers
from paraphylo.model.relation import Genes
from paraphylo.model.result import Result
from paraphylo.progress import Progress
from paraphylo.words import plain_names

SUPERMATRIX, PARTITIONS = "supermatrix.faa", "partitions.nex"

_GROUP_FILE = re.compile(r"(OG|F)[1-9][0-9]*(\.[1-9][0-9]*)?\.faa")
_NOT_STANDARD = re.compile(r"[^ARNDCQEGHILKMFPSTWYVBZX-]")
_LINE = 60


def why_no_sequences(result: Result) -> str:
    """Empty if the result has the proteins."""
    if result.dataset.proteins is not None:
        return ""
    return "The input has no sequences. Load the proteomes or genomes to get them."


def proteins_of(result: Result, members: Iterable[int]) -> list[str]:
    if result.dataset.proteins is None:
        raise InputError("The input has no sequences.", "Run the analysis on proteomes or genomes.")
    return [result.dataset.proteins[gene] for gene in members]


def full_name(genes: Genes, gene: int) -> str:
    """``species|id`` as one word, by which a gene is the same in a FASTA file and in a tree."""
    return "|".join("_".join(name.split()) for name in genes.name(gene))


def fasta(genes: Genes, members: Iterable[int], sequences: Iterable[str]) -> str:
    headers = (" ".join([full_name(genes, gene), *genes.descriptions[gene].split()]) for gene in members)
    return _records(headers, sequences)


def align(sequences: Sequence[str]) -> list[str]:
    """The rows of an alignment, in the order given. Rare residues such as U align as X, and stay."""
    from pyfamsa import Aligner, Sequence

    given = [
        Sequence(b"%d" % at, _NOT_STANDARD.sub("X", text).replace("-", "X").encode())
        for at, text in enumerate(sequences)
        if text
    ]
    aligned = Aligner(threads=1, refine=False).align(given) if given else ()
    gapped = {int(row.id): np.frombuffer(bytes(row.sequence), np.uint8) for row in aligned}
    rows = np.full((len(sequences), max(map(len, gapped.values()), default=0)), ord("-"), np.uint8)
    for at, row in gapped.items():
        rows[at, row != ord("-")] = np.frombuffer(sequences[at].encode("ascii", "replace"), np.uint8)
    return [row.tobytes().decode() for row in rows]


def earlier_exports(folder: Path, concatenate: bool) -> list[str]:
    """The files in `folder` that an export of this kind replaces or removes."""
    names = [path.name for path in folder.iterdir()] if folder.is_dir() else []
    return sorted(
        filter((SUPERMATRIX, PARTITIONS).__contains__ if concatenate else _GROUP_FILE.fullmatch, names)
    )


def export_sequences(
    result: Result, groups: Groups, chosen: Sequence[int], folder: PathLike, workers: Workers,
    progress: Progress, *, aligned: bool = False, concatenate: bool = False,
) -> None:  # fmt: skip
    """One FASTA file for each chosen group, or a supermatrix of them, for which they must be single-copy."""
    folder, members = Path(folder), [groups.members(group).tolist() for group in chosen]
    sequences = [proteins_of(result, own) for own in members]
    if aligned or concatenate:
        costs = [float(sum(map(len, own))) for own in sequences]
        progress.stage("Aligning the proteins", sum(costs))
        sequences = workers.map(align, sequences, progress, costs)
    progress.stage("Writing the sequences", len(chosen))
    with writing_to(folder), replacing(folder, earlier_exports(folder, concatenate)) as drafts:
        if concatenate:
            matrix, partitions = supermatrix(groups, chosen, sequences)
            (drafts / SUPERMATRIX).write_bytes(matrix.encode())
            (drafts / PARTITIONS).write_bytes(partitions.encode())
            return
        for group, own, rows in zip(chosen, members, sequences, strict=True):
            (drafts / f"{groups.name(group)}.faa").write_bytes(fasta(result.genes, own, rows).encode())
            progress.advance()


def supermatrix(
    groups: Groups, chosen: Sequence[int], alignments: Sequence[Sequence[str]]
) -> tuple[str, str]:
    """FASTA with a row for each species that has any of the groups, and the Nexus file of their columns."""
    species = np.flatnonzero(groups.counts[list(chosen)].any(axis=0)).tolist()
    pieces: dict[int, list[str]] = {one: [] for one in species}
    lines, columns = ["#nexus", "begin sets;"], 0
    for group, rows in zip(chosen, alignments, strict=True):
        own = dict(zip(groups.genes.species_of[groups.members(group)].tolist(), rows, strict=True))
        assert len(own) == len(rows), "only single-copy groups can be concatenated"
        for one in species:
            pieces[one].append(own.get(one, "-" * len(rows[0])))
        lines.append(f"  charset {groups.name(group)} = {columns + 1}-{columns + len(rows[0])};")
        columns += len(rows[0])
    taxa = plain_names([groups.genes.species[one] for one in species])
    matrix = _records(taxa, (_NOT_STANDARD.sub("X", "".join(pieces[one])) for one in species))
    return matrix, "\n".join([*lines, "end;", ""])


def _records(headers: Iterable[str], sequences: Iterable[str]) -> str:
    return "".join(
        f">{header}\n" + "".join(f"{text[at : at + _LINE]}\n" for at in range(0, len(text), _LINE))
        for header, text in zip(headers, sequences, strict=True)
    )
