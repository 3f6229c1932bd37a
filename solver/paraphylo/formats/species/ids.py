"""The species of a gene whose file gives only its id."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

from paraphylo import limits
from paraphylo.cancellation import paced
from paraphylo.errors import InputError
from paraphylo.formats.report import Report, listed, nearest, shown
from paraphylo.formats.species.species_map import SpeciesMap
from paraphylo.model.dataset import ImportOptions
from paraphylo.model.relation import GeneName
from paraphylo.progress import Progress

RULES = ("auto", "prefix", "suffix")
_SEPARATORS = "|_@-.:"
_DATABASES = {"gi", "sp", "tr", "ref", "gb", "emb", "dbj", "lcl", "gnl", "fig", "jgi", "pdb", "ena"}
_REMEDY = (
    "Give a species map (--species-map), add the proteomes, or say which part of the id is the species "
    "(--species-from and --separator, or the import dialog)."
)


class UnknownSpecies(InputError):
    """Some gene ids cannot be mapped to a species. Other `ImportOptions` may help."""


@dataclass(frozen=True)
class Suggestion:
    """A rule that would give every id a species, and the species that it finds."""

    species_from: str
    separator: str
    species: tuple[str, ...]


def split_id(gene: str, species_from: str, separator: str) -> GeneName | None:
    """(species, rest of the id), or None if the rule does not fit. ``auto`` reads as ``prefix``."""
    if not separator:
        return None
    if species_from == "suffix":
        rest, _, species = gene.rpartition(separator)
    else:
        species, _, rest = gene.partition(separator)
    return (species.strip(), rest.strip()) if species.strip() and rest.strip() else None


def suggest_rules(ids: Collection[str]) -> list[Suggestion]:
    """The rules that divide `ids` into a plausible number of species, the likeliest first."""
    found = []
    for separator in _SEPARATORS:
        for side in RULES[1:]:
            species = _species_by_rule(ids, side, separator)
            if species and len(species) <= min(limits.MAX_SPECIES, max(len(ids) / 2, 3)):
                found.append(Suggestion(side, separator, tuple(sorted(species))))
    return found


def automatic_rule_fits(ids: Collection[str], separator: str, progress: Progress) -> bool:
    """Whether the ids read as ``species|gene``. Any other rule is the user's to choose."""
    fitting = [gene for gene in paced(ids, progress) if split_id(gene, "prefix", separator)]
    species = _species_by_rule(paced(fitting, progress), "prefix", separator)
    if not species or 2 * len(fitting) <= len(ids):
        return False
    endings = _species_by_rule(paced(fitting, progress), "suffix", separator)
    reversed_fits = endings and len(endings) < len(species) and 2 * len(species) > len(fitting) >= 12
    return not reversed_fits


def _species_by_rule(ids: Iterable[str], side: str, separator: str) -> set[str]:
    species = set()
    for gene in ids:
        if (name := split_id(gene, side, separator)) is None:
            return set()
        species.add(name[0])
    # The digits after a dot or an underscore are versions and serial numbers.
    numbered = side == "suffix" and all(name.isdigit() and len(name) < 4 for name in species)
    return set() if len(species) < 2 or numbered or species <= _DATABASES else species


def check_options(options: ImportOptions) -> None:
    if options.species_from not in RULES:
        raise InputError(f"The species cannot come from {options.species_from!r}.", f"Give {listed(RULES)}.")
    if not options.separator:
        raise InputError("The separator between species and gene is empty.", "Give one, such as | or _.")


def map_ids(
    ids: Sequence[str],
    options: ImportOptions,
    species_map: SpeciesMap | None,
    in_proteomes: Callable[[str], list[GeneName]] | None,
    place: Callable[[str], tuple[str, int | None]],
    report: Report,
    progress: Progress,
) -> list[list[GeneName]]:
    """The gene that each id stands for, or the genes, where species share a protein.

    A rule that the user chose comes first, then the map, the proteomes, and ``species|gene``.
    """
    lookups: list[Callable[[str], list[GeneName]]] = []

    def by_rule(gene: str) -> list[GeneName]:
        name = split_id(gene, options.species_from, options.separator)
        return [name] if name else []

    if options.species_from != "auto":
        lookups.append(by_rule)
    if species_map:
        lookups.append(lambda gene: [(species, gene) for species in species_map.species(gene)])
    if in_proteomes:
        lookups.append(in_proteomes)
    found: list[list[GeneName]] = [[]] * len(ids)
    for lookup in lookups:
        found = [genes or lookup(gene) for gene, genes in zip(paced(ids, progress), found, strict=True)]
    unhelped = options.species_from == "auto" and not species_map and not any(found)
    if unhelped and automatic_rule_fits(ids, options.separator, progress):
        found = [by_rule(gene) for gene in paced(ids, progress)]
        report.note(f"The species was read from the part of each gene id before {options.separator}.")
    if not all(found):
        raise _unmapped(ids, found, options, species_map, bool(in_proteomes), place)
    return found


def _unmapped(
    ids: Sequence[str],
    found: list[list[GeneName]],
    options: ImportOptions,
    species_map: SpeciesMap | None,
    has_proteomes: bool,
    place: Callable[[str], tuple[str, int | None]],
) -> UnknownSpecies:
    missing = [gene for gene, genes in zip(ids, found, strict=True) if not genes]
    mapped = [gene for gene, genes in zip(ids, found, strict=True) if genes]
    others = f", nor is that of {len(missing) - 1:,} more" if len(missing) > 1 else ""
    cause = f"The species of gene {shown(missing[0])} is not known{others}."
    if known := [*mapped, *(species_map.entries if species_map else ())]:
        cause += f" The nearest ids that have one are {listed(map(shown, nearest(missing[0], known)))}."
    if species_map:
        remedy = "Add the gene to the species map, or correct its id."
    elif has_proteomes and mapped:
        remedy = "Add its proteome, or use the proteomes from which this file was made."
    elif mapped or options.species_from != "auto":
        form = ["species", "gene"][:: -1 if options.species_from == "suffix" else 1]
        remedy = f"Write the id as {options.separator.join(form)}, or give a species map (--species-map)."
    else:
        remedy = _REMEDY
        if has_proteomes:
            cause += " None of the ids is in the proteomes."
        for rule in suggest_rules(ids[:5000])[:1]:
            remedy += f" The {rule.species_from} at {rule.separator} would give {listed(rule.species)}."
    return UnknownSpecies(cause, remedy, *place(missing[0]))
