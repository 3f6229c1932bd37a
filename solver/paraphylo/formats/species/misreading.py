"""The last check: species that cannot be what the user meant show that the input was misread."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import combinations, pairwise, product
from statistics import mean, median

from paraphylo.formats.collector import Collector
from paraphylo.formats.genomes.proteomes import Proteome
from paraphylo.formats.report import listed
from paraphylo.formats.species.ids import UnknownSpecies
from paraphylo.formats.species.naming import FAMILY_NAME
from paraphylo.formats.text.rows import number

_RENAME = "If they really are species, give them names (--rename, or the import dialog)."
_LEAST_SUBSET = 3
_LARGEST_FAMILY = 1000
_FILES, _PROTEINS, _WORD = 20, 8, 5


class Misread(UnknownSpecies):
    """`species_found` is as in a `Dataset`, so that the import dialog can offer to rename or untick them."""

    species_found: tuple[tuple[str, int], ...] = ()


def check_outcome(
    counts: Mapping[str, int], names: Mapping[str, str], proteomes: Sequence[Proteome], found: Collector
) -> None:
    """`counts` go by the names as found, and `names` holds the final names of the species that are used.

    What the user or a header has stated is not doubted, and neither are species that the user has renamed.
    """
    doubted = {name: counts[name] for name in names if names[name] == name}
    own = [proteome for proteome in proteomes if proteome.species in names]
    problem = _subset(own, doubted, found)
    if not problem and not found.species_stated and 2 * len(doubted) > len(names):
        problem = _numbers(doubted, own) or _families(doubted, own, found) or _one_gene_each(doubted, found)
    if problem:
        problem.species_found = tuple(sorted(counts.items()))
        raise problem


def _numbers(species: Collection[str], proteomes: Sequence[Proteome]) -> Misread | None:
    """Taxon numbers pass: they are whole, and neither small nor in a row."""
    if "Species0" in species and any(p.genes[0][0].id.startswith("0_") for p in proteomes):
        cause = f"The species would be {listed(species)}, which are OrthoFinder's working copies."
        return Misread(cause, "Load the proteomes that it was started on, or its Orthologues folder.")
    numbered = {name: value for name in species if (value := number(name)) is not None}
    if 2 * len(numbered) < len(species) or len(numbered) < 2:
        return None
    low, high = min(numbered.values()), max(numbered.values())
    if all(map(str.isdigit, numbered)) and low >= 100 and high - low > 2 * len(numbered):
        return None
    return Misread(
        f"The species would be mere numbers ({listed(numbered)}), so these are probably a program's working "
        "files, or a column of numbers was taken for the species.",
        "Load the program's final output, such as SonicParanoid's species_to_species_orthologs or "
        f"OrthoFinder's Orthologues, or name the table's columns in a header. {_RENAME}",
    )


def _one_gene_each(counts: Mapping[str, int], found: Collector) -> Misread | None:
    genes = sum(counts.values())
    if sum(map(len, found.pairs)) > 1.5 * genes:
        return None
    # One family has a gene of each species too, but many pairs, or few species that do not look like ids.
    like_ids = 2 * sum(bool(re.search(r"\d", name)) for name in counts) > len(counts)
    if len(counts) < (6 if like_ids else 40) or genes >= 1.5 * len(counts):
        return None
    remedy = (
        "Name the columns species_a, gene_a, species_b and gene_b in a header, or give a species map "
        "(--species-map)."
        if found.mentions
        else "Put all proteins of a species in one file, or give a species map (--species-map)."
    )
    cause = (
        f"The input would have {len(counts):,} species ({listed(counts, 2)}) for {genes:,} genes, so "
        "gene ids were probably taken for species."
    )
    return Misread(cause, remedy)


def _families(counts: Mapping[str, int], proteomes: Sequence[Proteome], found: Collector) -> Misread | None:
    if len(counts) < 2 or median(counts.values()) > _LARGEST_FAMILY:
        return None
    named_so = 2 * sum(bool(FAMILY_NAME.fullmatch(name)) for name in counts) > len(counts)
    if not (named_so or (not found.mentions and _hold_homologs(proteomes))):
        return None
    remedy = (
        "Load the output that lists pairs of orthologs, or a map from genes to species."
        if found.mentions
        else "Load one file for each species, or the trees of the families. To sort these proteins by "
        "species, give a species map or a rule (--species-map, --species-from, or the import dialog)."
    )
    return Misread(
        f"The species would be {listed(counts)}, which look like gene families.", f"{remedy} {_RENAME}"
    )


def _hold_homologs(proteomes: Sequence[Proteome]) -> bool:
    """Whether most proteins of a file resemble each other, and not those of the next file."""
    chosen = sorted(proteomes, key=lambda proteome: proteome.species)[:: len(proteomes) // _FILES + 1]
    samples = [
        [_words(gene[0].sequence) for gene in p.genes[:: len(p.genes) // _PROTEINS + 1]]
        for p in chosen
        if len(p.genes) > 2
    ]

    def alike_share(pairs: Iterable[tuple[set[str], set[str]]]) -> float:
        return mean(len(a & b) >= max(2, 0.01 * min(len(a), len(b))) for a, b in pairs)

    if len(samples) < 3:
        return False
    inside = alike_share(pair for own in samples for pair in combinations(own, 2))
    between = alike_share(pair for own, other in pairwise(samples) for pair in product(own, other))
    return inside > max(0.6, 3 * between)


def _words(sequence: str) -> set[str]:
    return {sequence[i : i + _WORD] for i in range(min(len(sequence), 1000) - _WORD + 1)}


def _subset(proteomes: Sequence[Proteome], doubted: Collection[str], found: Collector) -> Misread | None:
    """All of one file's proteins, ids too, are in a larger file. Strains can share RefSeq's WP_ proteins."""
    probes = defaultdict(list)
    for proteome in proteomes:
        if len(proteome.genes) >= _LEAST_SUBSET and proteome.species in doubted:
            probes[proteome.genes[0][0].sequence].append(proteome)
    for whole in proteomes:
        found.progress.check()
        held = {protein.sequence for gene in whole.genes for protein in gene}
        parts = [part for probe in probes.keys() & held for part in probes[probe] if part is not whole]
        parts = [part for part in parts if all(gene[0].sequence in held for gene in part.genes)]
        parts.sort(key=lambda part: part.species)
        same = [part.species for part in parts if _is_cut_from(part, whole)]
        if same and whole.species in doubted:
            odd = whole.species if len(same) > 1 else same[0]
            return Misread(
                f"All proteins of {listed(same)} are in {whole.species} too, so these are not two species.",
                f"Leave out {odd} (--exclude, or the import dialog). {_RENAME}",
                (whole if len(same) > 1 else next(p for p in parts if p.species == odd)).file.name,
            )
        for part in parts:
            if len(part.genes) >= 100 and (len(part.genes), part.species) < (len(whole.genes), whole.species):
                found.report.warn(
                    f"Every protein of {part.species} is identical to one of {whole.species}. If they are "
                    "one genome, leave one out."
                )
    return None


def _is_cut_from(part: Proteome, whole: Proteome) -> bool:
    proteins = [gene[0] for gene in part.genes]
    are_same = all(p.id in whole.by_id and whole.by_id[p.id].sequence == p.sequence for p in proteins)
    may_be_strain = proteins[0].id.startswith("WP_") and len(proteins) > 0.8 * len(whole.genes)
    return are_same and len(part.by_id) < len(whole.by_id) and not may_be_strain
