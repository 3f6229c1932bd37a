"""Making one `Dataset` of all that was read."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import chain, count, filterfalse, repeat
from operator import itemgetter

import numpy as np

from paraphylo import limits
from paraphylo.errors import InputError
from paraphylo.formats.collector import UNKNOWN, Collector
from paraphylo.formats.genomes.headers import product_name
from paraphylo.formats.genomes.proteomes import Proteome
from paraphylo.formats.linking import Linked, ProteomeIndex, adopt_species_names, link, unify_spellings
from paraphylo.formats.pairs.hits import build_hits
from paraphylo.formats.relations import Numbering, build_relation
from paraphylo.formats.report import Report, listed, shown
from paraphylo.formats.species import ids
from paraphylo.formats.species.misreading import check_outcome
from paraphylo.formats.species.renaming import check_spellings, final_names
from paraphylo.formats.species.species_map import SpeciesMap, is_certain
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head
from paraphylo.formats.trees import build_forest
from paraphylo.model.dataset import Dataset, Genome, ImportOptions
from paraphylo.model.relation import GeneName, Genes

_MISSING_VALUES = ("NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "-", "*", "?", ".")


def assemble(
    found: Collector,
    proteomes: list[Proteome],
    unread: Sequence[str],
    maps: Sequence[InputFile],
    options: ImportOptions,
) -> Dataset:
    """`unread` names species that are left out and whose files were therefore not opened."""
    report = found.report
    meanings = _meanings(found, proteomes, maps, options)
    if found.hits.genes or found.pairs:
        unify_spellings(meanings, found)
    descriptions = {
        name: text
        for mention, text in found.paced(found.descriptions.items())
        for name in meanings[found.mentions[mention]]
    }
    mentioned = dict.fromkeys(found.paced(chain.from_iterable(meanings)))
    if found.trees:
        build_forest.separate_copies(found, meanings, mentioned)
    if mentioned:
        proteomes = _with_mentions(proteomes, mentioned, found)
    counts = _gene_counts(found.paced(mentioned), proteomes, unread)
    names = final_names(counts, options)
    check_outcome(counts, names, proteomes, found)
    limits.check_species(len(names))
    check_spellings(names, mentioned, found)
    _warn_of_missing_values(names, mentioned, report)
    if left_out := sorted(counts.keys() - names.keys()):
        report.note(f"Left out: {listed(left_out, 20)}.")
        mentioned = {name: None for name in found.paced(mentioned) if name[0] in names}
        proteomes = [proteome for proteome in proteomes if proteome.species in names]

    linked = link(proteomes, mentioned, found, options.merge_similar) if proteomes else Linked()
    descriptions |= {name: product_name(p.description) for name, p in found.paced(linked.proteins.items())}
    has_proteins = bool(proteomes) and _covers(linked, mentioned, found)
    # With proteins, every mentioned gene is either among them or merged.
    kept = (
        linked.proteins
        if has_proteins
        else filterfalse(linked.merged.__contains__, mentioned)
        if linked.merged
        else mentioned
    )
    order, genes = _numbered(found.paced(kept), names, descriptions, found)
    if any(protein.symbols for protein in linked.proteins.values()):
        symbols = (linked.proteins[name].symbols if name in linked.proteins else "" for name in order)
        genes = replace(genes, symbols=tuple(found.paced(symbols)))
    numbering = Numbering(meanings, dict(zip(found.paced(order), count())), found.progress)
    proteins = tuple(linked.proteins[name].sequence for name in found.paced(order)) if has_proteins else None
    return Dataset(
        genes,
        relation=build_relation(found, numbering, genes) if found.pairs else None,
        proteins=proteins,
        genomes=_genomes(proteomes, names) if has_proteins else (),
        hits=build_hits(found, numbering, genes, proteins),
        gene_trees=build_forest.build_forest(found, numbering) if found.trees else None,
        species_found=tuple(sorted(counts.items())),
    )


def _warn_of_missing_values(
    species: Collection[str], mentioned: Collection[GeneName], report: Report
) -> None:
    """Only a warning, since genes are really called NA (in influenza) and nan (in flies)."""
    odd = [f"The species {shown(word)}" for word in _MISSING_VALUES if word in species]
    odd += [
        f"The gene {shown(word)} of {own}"
        for own in species
        for word in _MISSING_VALUES
        if (own, word) in mentioned
    ]
    if odd:
        report.warn(
            f"{odd[0]} looks like a mark for a missing value, and was read as a name. If it is such a mark, "
            "remove the rows that have it: they join unrelated families."
        )


def _gene_counts(
    mentioned: Iterable[GeneName], proteomes: list[Proteome], unread: Sequence[str]
) -> dict[str, int]:
    counts = dict(Counter(map(itemgetter(0), mentioned)))
    return (
        counts | dict.fromkeys(unread, 0) | {proteome.species: len(proteome.genes) for proteome in proteomes}
    )


def _numbered(
    kept: Iterable[GeneName], names: dict[str, str], descriptions: dict[GeneName, str], found: Collector
) -> tuple[list[GeneName], Genes]:
    """The genes under their species' final names, and in the same order under the names as found."""
    members = defaultdict(list)
    for name in kept:
        members[name[0]].append(name)
    ordered = sorted(members, key=names.__getitem__)
    order = list(found.paced(chain.from_iterable(sorted(members[own], key=itemgetter(1)) for own in ordered)))
    genes = Genes(
        tuple(names[species] for species in ordered),
        tuple(map(itemgetter(1), found.paced(order))),
        np.repeat(np.arange(len(ordered), dtype=np.int32), [len(members[species]) for species in ordered]),
        tuple(map(descriptions.get, found.paced(order), repeat(""))) if descriptions else ("",) * len(order),
    )
    return order, genes


def _genomes(proteomes: list[Proteome], names: dict[str, str]) -> tuple[Genome, ...]:
    genomes = (
        Genome(names[p.species], p.contigs, p.genetic_code, p.genes_called) for p in proteomes if p.contigs
    )
    return tuple(sorted(genomes, key=lambda genome: genome.species))


def _meanings(
    found: Collector, proteomes: list[Proteome], maps: Sequence[InputFile], options: ImportOptions
) -> list[list[GeneName]]:
    """The gene or genes that each mention stands for."""
    if not found.mentions:
        return []
    bare = [gene for species, gene in found.paced(found.mentions) if species == UNKNOWN]
    known = set(map(itemgetter(1), found.paced(found.mentions))) if maps else set()
    if bare:
        maps = [file for file in maps if file.named or _knows_some(file, known)]
    species_map = SpeciesMap(maps, known) if maps and (bare or options.species_map) else None
    chosen_map = species_map if options.species_map else None
    named = _named_genes(found, chosen_map, options) if len(bare) < len(found.mentions) else []
    if not bare:
        if all(genes == [name] for genes, name in zip(named, found.mentions, strict=True)):
            for file in maps:
                found.report.skip(file.name, "no species map is needed, since the input names the species")
        return named
    unhelped = not (maps or proteomes or found.implied_species) and options.species_from == "auto"
    if (
        unhelped
        and build_forest.leaves_are_species(found)
        and not ids.automatic_rule_fits(bare, options.separator, found.progress)
    ):
        found.report.note("The trees share their leaf names, so these were read as species.")
        found.species_stated = True
        return [[(name, name)] for name in bare]
    index = ProteomeIndex(proteomes, found.progress) if proteomes else None
    genes = ids.map_ids(bare, options, species_map, index, lambda gene: found.place((UNKNOWN, gene)), found)
    found.report.count(
        "ids shared by identical proteins of several species", len(genes) - list(map(len, genes)).count(1)
    )
    if not named:
        return genes
    mapped, stated = iter(genes), iter(named)
    return [next(mapped if name[0] == UNKNOWN else stated) for name in found.paced(found.mentions)]


def _knows_some(file: InputFile, ids: Collection[str]) -> bool:
    """Whether a file that lies in a folder and has the shape of a map is one for these ids."""
    try:
        found = SpeciesMap([replace(file, report=Report())], ids)
    except InputError:
        # Where it plainly is a map, reading it in earnest will say what is wrong.
        head = Head(file)
        is_useful = is_certain(head) or any(cell in ids for row in head.rows for cell in row.cells)
    else:
        is_useful = any(entry in ids for entry in found.entries) or any(map(found.species, ids))
    if not is_useful:
        file.report.skip(file.name, "a table that maps none of the genes")
    return is_useful


def _named_genes(
    found: Collector, chosen_map: SpeciesMap | None, options: ImportOptions
) -> list[list[GeneName]]:
    """The mentions that have a species. The user's rule or map overrules it: in trees wherever that fits, and
    elsewhere if it fits throughout, since it may be meant for another of the files.
    """
    names = [name for name in found.paced(found.mentions) if name[0] != UNKNOWN]
    has_rule = options.species_from != "auto"
    if not names or not (has_rule or chosen_map):
        return [[name] for name in found.paced(names)]
    rule = ids.chosen_rule([gene for _, gene in names], options, found) if has_rule else None

    def chosen(name: GeneName) -> list[GeneName]:
        if rule and (genes := rule(name[1])):
            return genes
        species = chosen_map.species(name[1]) if chosen_map else []
        return [name] if name[0] in species else [(own, name[1]) for own in species]

    genes = list(map(chosen, found.paced(names)))
    if not (found.trees or all(genes)):
        if has_rule:
            found.report.note("The rule for the species does not fit the files that name their species.")
        return [[name] for name in names]
    found.species_stated = True
    return [own or [name] for own, name in zip(genes, names, strict=True)]


def _with_mentions(
    proteomes: list[Proteome], mentioned: Collection[GeneName], found: Collector
) -> list[Proteome]:
    """The proteomes of the species that the other input has."""
    if not proteomes:
        return []
    adopt_species_names(proteomes, mentioned, found)
    species = {name for name, _ in found.paced(mentioned)}
    used = [proteome for proteome in proteomes if proteome.species in species]
    unused = sorted(proteome.species for proteome in proteomes if proteome.species not in species)
    if not used:
        raise InputError(
            f"The proteomes ({listed(unused)}) share neither species nor genes with the other input "
            f"({listed(sorted(species))}).",
            "Load one of the two, or the proteomes from which the other was made.",
        )
    if unused:
        found.report.warn(
            f"The other input has no gene of {listed(unused)}, so these proteomes were left out."
        )
    return used


def _covers(linked: Linked, mentioned: Collection[GeneName], found: Collector) -> bool:
    missing = [
        name for name in found.paced(mentioned) if name not in linked.proteins and name not in linked.merged
    ]
    if missing:
        species, gene = min(missing)
        found.report.warn(
            f"{len(missing):,} of {len(mentioned):,} genes are not in the proteomes, such as "
            f"{shown(gene)} of {species}. The proteomes therefore give descriptions only, and no sequences."
        )
    return not missing
