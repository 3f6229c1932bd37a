"""Which proteins are isoforms of one gene. Left unmerged, they would look like duplications.

An id of the locus settles it. A name does not, since paralogs share names: there the sequences must agree.
Isoforms are identical wherever they use the same exons, while paralogs differ here and there throughout.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import ne
from typing import NamedTuple

from paraphylo.cancellation import paced
from paraphylo.formats.genomes.sequences import Protein
from paraphylo.progress import Progress

Gene = list[Protein]
"""The isoforms of one gene, longest first."""

_REFSEQ_ID = re.compile(r"[NX]P_\d")
_REFSEQ_LABEL = re.compile(r"(.+?),? isoform (X?\d+|[A-Za-z]{1,2})\b(?!-)")
_NUMBERED = re.compile(r"(.+)[._-][A-Za-z]?\d{1,2}")
_WORD = 8
_END = 30
_ANCHOR = re.compile(r"(?=([GP].{24}))")
_CANDIDATES = 4
_NAMESAKES = 50
_CHECKED = 300


class Agreement(NamedTuple):
    """The residues in identical stretches, the longest of these, and the substitutions between them."""

    identical: int
    longest: int
    substitutions: int


def agreement(short: str, long: str) -> Agreement:
    """A gap between stretches counts as three substitutions at most, as it may be one exchanged exon."""
    identical = longest = substitutions = place = end = 0
    shift = None
    while place <= len(short) - _WORD:
        word = short[place : place + _WORD]
        follows = shift is not None and long.startswith(word, place + shift)
        other = place + (shift or 0) if follows else long.find(word)
        if other < 0:
            place += 1
            continue
        if follows:
            substitutions += min(3, sum(map(ne, short[end:place], long[other - place + end : other])))
        size = _WORD
        for step in (64, 8, 1):
            while place + size + step <= len(short) and long.startswith(
                short[place + size : place + size + step], other + size
            ):
                size += step
        identical, longest, shift = identical + size, max(longest, size), other - place
        place = end = place + size
    return Agreement(identical, longest, substitutions)


def could_be_isoforms(short: str, long: str) -> bool:
    """Whether two proteins of one name agree well enough to be of one gene."""
    if short in long:
        return True
    found = agreement(short, long)
    shares_exon = found.longest >= min(20, len(short) // 2)
    return shares_exon and found.substitutions <= 1 + found.identical // 30


def look_like_isoforms(short: str, long: str) -> bool:
    """Whether the sequences alone show it: half of the shorter is in the longer, next to unchanged."""
    found = agreement(short, long)
    shares_much = found.longest >= 40 and 2 * found.identical >= len(short)
    return shares_much and found.substitutions <= found.identical // 200


def group_isoforms(proteins: Sequence[Protein], progress: Progress) -> list[Gene]:
    """The proteins of each gene. Every source of evidence can join proteins, and none can part them."""
    ordered = sorted(proteins, key=_longest_first)
    leader = list(range(len(ordered)))

    def find(member: int) -> int:
        while leader[member] != member:
            leader[member] = member = leader[leader[member]]
        return member

    for pair in paced(_links(ordered), progress):
        first, second = sorted(map(find, pair))
        leader[second] = first
    genes: defaultdict[int, Gene] = defaultdict(list)
    for member, protein in enumerate(ordered):
        genes[find(member)].append(protein)
    return list(genes.values())


def _longest_first(protein: Protein) -> tuple[int, str]:
    return -len(protein.sequence), protein.id


def _links(ordered: Sequence[Protein]) -> Iterator[tuple[int, int]]:
    first: dict[tuple[str, ...], int] = {}
    namesakes: defaultdict[str, list[tuple[int, str]]] = defaultdict(list)
    variants, is_spliced = [], False
    for member, protein in enumerate(ordered):
        if protein.annotated_gene:
            yield first.setdefault(("annotation", protein.annotated_gene), member), member
        if protein.gene:
            yield first.setdefault(("header", protein.gene), member), member
        if protein.gene_name:
            namesakes[protein.gene_name].append((member, ""))
        elif not protein.gene:
            product, label = protein.description[:500], ""
            if "isoform" in product and (match := _REFSEQ_LABEL.match(product)):
                product, label = match[1].removeprefix("PREDICTED: "), match[2]
                namesakes[product].append((member, label))
            # Transcripts that differ outside the coding part each get an id, and no label.
            if product and _REFSEQ_ID.match(protein.id):
                is_spliced |= bool(label) or protein.id[0] == "X"
                if (other := first.setdefault((product, protein.sequence), member)) != member:
                    variants.append((other, member))
    # The few such twins of a bacterium are copies of a gene.
    if is_spliced or len(variants) > 0.02 * len(ordered):
        yield from variants
    for same in namesakes.values():
        if len(same) > 1:
            yield from _agreeing(same, ordered)


def _agreeing(same: list[tuple[int, str]], ordered: Sequence[Protein]) -> Iterator[tuple[int, int]]:
    """Each protein joins the gene that it agrees with best. A gene has one sequence per isoform label."""
    genes: list[tuple[int, dict[str, str]]] = []
    for member, label in same:
        sequence, label = ordered[member].sequence, label or ordered[member].id
        fitting = [
            (leader, known)
            for leader, known in genes[-_NAMESAKES:]
            if known.get(label, sequence) == sequence
            and any(could_be_isoforms(sequence, other) for other in known.values())
        ]
        if len(fitting) > 1:
            fitting.sort(key=lambda gene: -agreement(sequence, ordered[gene[0]].sequence).identical)
        if fitting:
            fitting[0][1][label] = sequence
            yield fitting[0][0], member
        else:
            genes.append((member, {label: sequence}))


def merge_similar(genes: Iterable[Gene], progress: Progress) -> list[Gene]:
    """Join genes that `look_like_isoforms`, unless their files say that they are different genes.

    A protein joins one longer protein only, so a fragment that fits two paralogs does not join those.
    """
    merged: list[Gene] = []
    seen: list[tuple[Protein, Gene]] = []
    holder: dict[str, int] = {}
    for gene in sorted(genes, key=lambda gene: _longest_first(gene[0])):
        progress.check()
        protein, words = gene[0], _ANCHOR.findall(gene[0].sequence)
        votes = Counter(holder[word] for word in words if word in holder)
        candidates = (seen[place] for place, _ in votes.most_common(_CANDIDATES))
        fitting = (home for other, home in candidates if _seem_one_gene(protein, other))
        if (home := next(fitting, None)) is None:
            merged.append(home := [])
        home += gene
        holder.update(dict.fromkeys(words, len(seen)))
        seen.append((protein, home))
    return [sorted(gene, key=_longest_first) for gene in merged]


def _are_told_apart(a: Protein, b: Protein) -> bool:
    are_named = a.gene_name and b.gene_name and a.gene_name != b.gene_name
    return bool(are_named or (a.annotated_gene and b.annotated_gene) or (a.located and b.located))


def _seem_one_gene(short: Protein, long: Protein) -> bool:
    return not _are_told_apart(short, long) and look_like_isoforms(short.sequence, long.sequence)


def likely_isoforms(proteins: Sequence[Protein]) -> list[str]:
    """Ids of proteins that look like further isoforms, if there are enough to matter. This is an estimate.

    Such a protein has exactly the beginning or the end of a longer one, and `look_like_isoforms` with it.
    Young paralogs do too, so it takes either many of them, or ids that agree as well.
    """
    ordered = sorted((p for p in proteins if not (p.annotated_gene or p.located)), key=_longest_first)
    stems = [match[1] if (match := _NUMBERED.fullmatch(p.id[:200])) else "" for p in ordered]
    # Where ids are one prefix and a serial number, the prefix says nothing.
    uses = Counter(stems)
    stems = [stem if 1 < uses[stem] < _NAMESAKES else "" for stem in stems]
    for names, least in ((stems, 0.02 * len(proteins)), (["any"] * len(stems), max(3, 0.08 * len(proteins)))):
        pairs = list(_sharing_ends(ordered, names))
        if len(pairs) > least:
            sample = pairs[:: len(pairs) // _CHECKED + 1]
            found = [a.id for a, b in sample if _seem_one_gene(a, b)]
            if len(found) * len(pairs) > least * len(sample):
                return found
    return []


def _sharing_ends(ordered: Sequence[Protein], names: list[str]) -> Iterator[tuple[Protein, Protein]]:
    last: dict[tuple[str, str], Protein] = {}
    for protein, name in zip(ordered, names, strict=True):
        if name:
            ends = (name, protein.sequence[:_END]), (name, protein.sequence[-_END:])
            longer = last.get(ends[0]) or last.get(ends[1])
            if longer and len(longer.sequence) > len(protein.sequence):
                yield protein, longer
            last[ends[0]] = last[ends[1]] = protein
