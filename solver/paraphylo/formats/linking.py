"""Joining the genes that pairs, hits or trees mention with the proteins of the proteomes."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from paraphylo.cancellation import paced
from paraphylo.formats.collector import Collector
from paraphylo.formats.genomes.isoforms import likely_isoforms, merge_similar
from paraphylo.formats.genomes.proteomes import Proteome
from paraphylo.formats.genomes.sequences import Protein
from paraphylo.formats.report import Report, listed, shown
from paraphylo.formats.species.ids import UnknownSpecies
from paraphylo.formats.species.species_map import accession_in
from paraphylo.model.relation import GeneName
from paraphylo.progress import Progress

MERGED_BY_SEQUENCE = "unmarked isoforms merged by their sequences"
_SAMPLE = 200


class ProteomeIndex:
    """Finds the species of a bare id."""

    def __init__(self, proteomes: Sequence[Proteome], progress: Progress):
        self.proteomes, self._progress = proteomes, progress

    def __call__(self, gene: str) -> list[GeneName]:
        holders = self.holders(gene)
        if len({protein.sequence for holder in holders if (protein := holder.find(gene))}) > 1:
            raise UnknownSpecies(
                f"The id {shown(gene)} names different proteins in {listed(p.species for p in holders)}.",
                "Make the ids distinct, for example as species|gene, and compute the input again.",
            )
        return [(holder.species, gene) for holder in holders]

    def holders(self, gene: str) -> list[Proteome]:
        if found := self._by_id.get(gene) or self._by_alias.get(gene):
            return found
        leaves = [p for p in self.proteomes if gene.startswith(p.leaf_prefixes) and p.find(gene)]
        if leaves:
            return [max(leaves, key=lambda p: len(p.leaf_prefixes[0]))]
        accession = accession_in(gene)
        return self._by_id.get(accession) or self._by_alias.get(accession, [])

    @cached_property
    def _by_id(self) -> dict[str, list[Proteome]]:
        return self._inverted(proteome.by_id for proteome in self.proteomes)

    @cached_property
    def _by_alias(self) -> dict[str, list[Proteome]]:
        return self._inverted(proteome.by_alias for proteome in self.proteomes)

    def _inverted(self, names: Iterable[dict[str, Protein]]) -> dict[str, list[Proteome]]:
        index = defaultdict(list)
        for proteome, own in zip(self.proteomes, names, strict=True):
            for name in paced(own, self._progress):
                index[name].append(proteome)
        return index


def adopt_species_names(
    proteomes: Sequence[Proteome], mentioned: Collection[GeneName], found: Collector
) -> None:
    """Give a proteome the name under which the other input lists its genes, where the two differ."""
    ids = defaultdict(list)
    for species, gene in found.paced(mentioned):
        ids[species].append(gene)
    free = ProteomeIndex([proteome for proteome in proteomes if proteome.species not in ids], found.progress)
    taken = set()
    for species in sorted(ids.keys() - {proteome.species for proteome in proteomes}):
        sample = sorted(ids[species])[:: len(ids[species]) // _SAMPLE + 1]
        votes = Counter(holder for gene in sample for holder in free.holders(gene))
        (proteome, most), (_, second), *_ = [*votes.most_common(2), (None, 0), (None, 0)]
        if proteome and proteome not in taken and 2 * most > len(sample) and most > 2 * second:
            found.report.note(f"The proteome {proteome.species} holds the genes of {species}.")
            proteome.species = species
            taken.add(proteome)


def unmentioned(proteomes: Sequence[Proteome], found: Collector) -> list[str]:
    """The species of the proteomes that no pair, hit or tree has, by name or by a gene of their own."""
    named = {species for species, _ in found.paced(found.mentions)}
    missing = {proteome for proteome in proteomes if proteome.species not in named}
    index = ProteomeIndex(proteomes, found.progress)
    known = {proteome.species for proteome in proteomes}
    for species, gene in found.paced(found.mentions):
        if not missing:
            break
        if species not in known:
            missing.difference_update(index.holders(gene) or index.holders(gene.partition("|")[2]))
    return sorted(proteome.species for proteome in missing)


@dataclass
class Linked:
    """The protein of each gene that has one, and the mentioned genes that are merged into another."""

    proteins: dict[GeneName, Protein] = field(default_factory=dict)
    merged: set[GeneName] = field(default_factory=set)


def link(
    proteomes: Sequence[Proteome], mentioned: Collection[GeneName], found: Collector, similar: bool
) -> Linked:
    """Keep one protein per gene: the longest, or the longest that is mentioned.

    Hits of the other isoforms can simply be dropped. Pairs and trees that were inferred from
    several isoforms cannot be repaired so, and keep them all. `similar`: merge by the sequences too.
    """
    linked, report, can_merge = Linked(), found.report, not (found.pairs or found.trees)
    ids = defaultdict(list)
    for species, gene in found.paced(mentioned):
        ids[species].append(gene)
    kept_isoforms = []
    for proteome in proteomes:
        species, names = proteome.species, defaultdict(list)
        for gene in found.paced(sorted(ids[species])):
            if protein := proteome.find(gene):
                names[protein.id].append(gene)
        genes = merge_similar(proteome.genes, found.progress) if similar else proteome.genes
        before = len(linked.proteins)
        for isoforms in found.paced(genes):
            used = [(name, protein) for protein in isoforms for name in names.get(protein.id, ())]
            if can_merge:
                linked.merged.update((species, name) for name, _ in used[1:])
                del used[1:]
            kept_isoforms += [name for name, _ in used[1:]]
            for name, protein in used or [(isoforms[0].id, isoforms[0])]:
                linked.proteins[species, name] = protein
        merged = max(0, sum(map(len, genes)) - (len(linked.proteins) - before))
        by_sequence = min(merged, len(proteome.genes) - len(genes))
        report.count("isoforms merged into the longest", merged - by_sequence)
        report.count(MERGED_BY_SEQUENCE, by_sequence)
        if by_sequence:
            report.note(f"{by_sequence:,} proteins of {species} were merged as unmarked isoforms.")
        if not similar:
            _warn_of_unmerged(proteome, report)
    if kept_isoforms:
        report.warn(
            f"The input treats {len(kept_isoforms):,} further isoforms as genes "
            f"({listed(kept_isoforms, 2)}), and they look like duplications. Load the proteomes alone "
            "to have them merged."
        )
    return linked


def _warn_of_unmerged(proteome: Proteome, report: Report) -> None:
    if likely := likely_isoforms([isoforms[0] for isoforms in proteome.genes]):
        report.unmerged.append(proteome.species)
        report.warn(
            f"Some proteins of {proteome.species} look like further isoforms ({listed(likely[:2])}), but "
            "their headers do not name the gene. Unmerged, they look like duplications: add the GFF file "
            "under the same name, or merge them by their sequences (--merge-similar, or the import options)."
        )


def unify_spellings(meanings: list[list[GeneName]], found: Collector) -> None:
    """BLAST may write one protein as ``sp|P12345|NAME`` and as ``P12345``. The long form names it."""
    long = {
        (species, short): (species, gene)
        for species, gene in sorted(
            name for names in found.paced(meanings) for name in names if "|" in name[1]
        )
        if (short := accession_in(gene)) != gene
    }
    if long:
        meanings[:] = [[long.get(name, name) for name in names] for names in found.paced(meanings)]
