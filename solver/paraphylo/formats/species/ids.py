"""The species of a gene whose file gives only its id."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

from paraphylo import limits
from paraphylo.cancellation import paced
from paraphylo.errors import InputError
from paraphylo.formats.collector import Collector
from paraphylo.formats.folders.nearby import orthofinder_species
from paraphylo.formats.report import listed, nearest, shown
from paraphylo.formats.species.leading_words import ID_WORDS, leading_names
from paraphylo.formats.species.naming import FAMILY_NAME
from paraphylo.formats.species.species_map import SpeciesMap
from paraphylo.model.dataset import ImportOptions
from paraphylo.model.relation import GeneName
from paraphylo.progress import Progress

RULES = ("auto", "prefix", "suffix", "words")
_SAMPLE = 20_000
_SIDES = ("prefix", "suffix")
_WORD = re.compile(r"[A-Za-z][a-z]{2,}")
_ISOFORM = re.compile(r"[PR][A-Z]|[ipPtT]\d{1,3}|v\d")
_SEPARATORS = "|_@-.:"
_DATABASES = {"gi", "sp", "tr", "ref", "gb", "emb", "dbj", "lcl", "gnl", "fig", "jgi", "pdb", "ena"}
_REMEDY = (
    "Give a species map (--species-map), add the proteomes, or say which part of the id is the species "
    "(--species-from and --separator, or the import dialog)."
)


class UnknownSpecies(InputError):
    """Some gene ids cannot be mapped to a species. Other `ImportOptions` may help."""

    ids: tuple[str, ...] = ()
    """Some of them."""


@dataclass(frozen=True)
class Suggestion:
    """A rule that would give every id a species, and the species that it finds."""

    species_from: str
    separator: str
    species: tuple[str, ...]


def split_id(gene: str, species_from: str, separator: str) -> GeneName | None:
    """(species, rest of the id), or None if the rule does not fit. Any rule but ``suffix`` reads a prefix."""
    if not separator:
        return None
    if species_from == "suffix":
        rest, _, species = gene.rpartition(separator)
    else:
        species, _, rest = gene.partition(separator)
    return (species.strip(), rest.strip()) if species.strip() and rest.strip() else None


def suggest_rules(ids: Collection[str], families: Sequence[Collection[str]] = ()) -> list[Suggestion]:
    """The rules that give a plausible number of species and neither merge nor split any, best first.

    `families` are the same ids by tree, where there are trees.
    """
    found = []
    for separator in _SEPARATORS:
        for side in _SIDES:
            species = _species_by_rule(ids, side, separator)
            if _are_plausible(species, ids) and not _merges(ids, side, separator):
                found.append(Suggestion(side, separator, tuple(sorted(species))))
    names = leading_names(families or [ids], Progress())
    is_new = tuple(names) not in [rule.species for rule in found] and not any("|" in name for name in names)
    if is_new and _are_plausible(names, ids) and not _are_no_species(names):
        rests = [
            f"{name.replace('_', ' ')}{gene[len(name) :]}" for gene in ids if (name := _leader(gene, names))
        ]
        if len(families) > 1 or not _merges(rests, "prefix", "_"):
            found.insert(bool(found) and found[0].separator == "|", Suggestion("words", "_", tuple(names)))
    # A rule that only cuts the species of another into smaller ones splits them.
    return [rule for rule in found if not any(_splits(rule, other) for other in found)]


def _are_plausible(species: Collection[str], ids: Collection[str]) -> bool:
    return 1 < len(species) <= min(limits.MAX_SPECIES, max(len(ids) / 2, 3))


def _leader(gene: str, names: Collection[str]) -> str:
    """The longest of `names` that `gene` begins with, before an underscore."""
    end = len(gene)
    while (end := gene.rfind("_", 0, end)) > 0:
        if gene[:end] in names:
            return gene[:end]
    return ""


def _merges(ids: Iterable[str], side: str, separator: str) -> bool:
    """Whether the next word divides some species into a few large groups, as epithets divide a genus."""
    words: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for gene in ids:
        if name := split_id(gene, side, separator):
            word = split_id(name[1], side, separator)
            is_id = not word or ID_WORDS.fullmatch(word[0]) or word[0].isdigit() or word[0] in _DATABASES
            words[name[0]][word[0] if word and not is_id else ""] += 1
    return any(
        len(own) > 1 and not own[""] and (own.total() >= 3 * len(own) or all(map(_WORD.fullmatch, own)))
        for own in words.values()
    )


def _splits(rule: Suggestion, other: Suggestion) -> bool:
    inside = str.endswith if rule.species_from == "suffix" else str.startswith
    is_finer = (
        len(rule.species) > len(other.species) and rule.species_from != "words" and rule.separator != "|"
    )
    return is_finer and all(inside(name, other.species) for name in rule.species)


def _are_no_species(names: Collection[str]) -> bool:
    """Databases, kinds of accession and the endings of isoforms, also behind a name (``Homo_sapiens_sp``)."""
    if any(f"{name[:-3]}_tr" in names for name in names if name.endswith("_sp")):
        return True
    lasts = [name.rpartition("_")[2] for name in names]
    are_marks = all(last in _DATABASES - {"sp"} for last in lasts) or all(
        last in _DATABASES for last in lasts
    )
    return are_marks or any(map(ID_WORDS.fullmatch, names)) or all(map(_ISOFORM.fullmatch, names))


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
    species, are_endings = set(), side == "prefix"
    for gene in ids:
        if (name := split_id(gene, side, separator)) is None:
            return set()
        species.add(name[0])
        are_endings = are_endings and separator != "|" and bool(_ISOFORM.fullmatch(name[1]))
    # The digits after a dot or an underscore are versions and serial numbers.
    numbered = side == "suffix" and all(re.fullmatch(r"\d{1,3}(\W.*)?", name) for name in species)
    return set() if len(species) < 2 or numbered or are_endings or _are_no_species(species) else species


def check_options(options: ImportOptions) -> None:
    if options.species_from not in RULES:
        raise InputError(f"The species cannot come from {options.species_from!r}.", f"Give {listed(RULES)}.")
    if not options.separator:
        raise InputError("The separator between species and gene is empty.", "Give one, such as | or _.")


Lookup = Callable[[str], list[GeneName]]


def chosen_rule(ids: Sequence[str], options: ImportOptions, found: Collector) -> Lookup:
    if options.species_from == "words":
        return _by_leading_names(leading_names(_families(ids, found), found.progress))
    return lambda gene: [name] if (name := split_id(gene, options.species_from, options.separator)) else []


def _by_leading_names(names: Iterable[str]) -> Lookup:
    known = set(names)
    return lambda gene: [(name, gene)] if (name := _leader(gene, known)) else []


def _families(ids: Sequence[str], found: Collector) -> list[Sequence[str]]:
    """The leaves of each tree, or without trees all `ids` as one."""
    leaves = [gene for _, gene in found.mentions]
    trees = (tree for forest in found.trees for tree in forest)
    return [[leaves[m] for m in tree.leaves().tolist()] for tree in found.paced(trees)] or [ids]


def map_ids(
    ids: Sequence[str],
    options: ImportOptions,
    species_map: SpeciesMap | None,
    in_proteomes: Lookup | None,
    place: Callable[[str], tuple[str, int | None]],
    found: Collector,
) -> list[list[GeneName]]:
    """The gene that each id stands for, or the genes, where species share a protein.

    A rule that the user chose comes first, then the map, the proteomes, a taxon tag, and the id's own form.
    """
    lookups: list[Lookup] = []
    if options.species_from != "auto":
        lookups.append(chosen_rule(ids, options, found))
    if species_map:
        lookups.append(species_map.genes)
    if in_proteomes:
        lookups.append(in_proteomes)
    if implied := found.implied_species:
        lookups.append(lambda gene: [(implied[gene], gene)] if gene in implied else [])
    genes: list[list[GeneName]] = list(map(lookups[0], found.paced(ids))) if lookups else [[]] * len(ids)
    for lookup in lookups[1:]:
        genes = [known or lookup(gene) for gene, known in zip(found.paced(ids), genes, strict=True)]
    is_chosen = options.species_from != "auto" or bool(options.species_map)
    is_mapped = species_map and not any(FAMILY_NAME.fullmatch(own[0][0]) for own in genes[:1] if own)
    found.species_stated |= bool(is_chosen or implied or is_mapped)
    if not (is_chosen or species_map or any(genes)) and (rule := _automatic_rule(ids, options, found)):
        genes = list(map(rule, found.paced(ids)))
    if not all(genes):
        raise _unmapped(ids, genes, options, species_map, bool(in_proteomes), place, found)
    return genes


def _automatic_rule(ids: Sequence[str], options: ImportOptions, found: Collector) -> Lookup | None:
    tree = found.orthofinder_tree
    if tree and (names := orthofinder_species(tree.path)) and all(map(_by_leading_names(names), ids)):
        found.report.note("The species at the start of each leaf are those that OrthoFinder's run lists.")
        return _by_leading_names(names)
    if automatic_rule_fits(ids, options.separator, found.progress) and (
        not tree or _are_plausible(_species_by_rule(ids, "prefix", options.separator), ids)
    ):
        found.report.note(f"The species was read from the part of each gene id before {options.separator}.")
        return chosen_rule(ids, options, found)
    names = leading_names(_families(ids, found), found.progress) if tree else []
    if len(names) > 1 and not _are_no_species(names):
        found.report.note(
            f"The species were read from the first words of OrthoFinder's leaves: {listed(names, 30)}. If "
            "that is wrong, add the proteomes or a species map."
        )
        return _by_leading_names(names)
    return None


def _unmapped(
    ids: Sequence[str],
    meanings: list[list[GeneName]],
    options: ImportOptions,
    species_map: SpeciesMap | None,
    has_proteomes: bool,
    place: Callable[[str], tuple[str, int | None]],
    found: Collector,
) -> UnknownSpecies:
    missing = [gene for gene, genes in zip(ids, meanings, strict=True) if not genes]
    mapped = [gene for gene, genes in zip(ids, meanings, strict=True) if genes]
    others = f", nor is that of {len(missing) - 1:,} more" if len(missing) > 1 else ""
    cause = f"The species of gene {shown(missing[0])} is not known{others}."
    if known := [*mapped, *(species_map.entries if species_map else ())]:
        cause += f" The nearest ids that have one are {listed(map(shown, nearest(missing[0], known)))}."
    if species_map:
        remedy = "Add the gene to the species map, or correct its id."
    elif has_proteomes and mapped:
        remedy = "Add its proteome, or use the proteomes from which this file was made."
    elif options.species_from == "words":
        remedy = "Write each id as Genus_species_id, or give a species map (--species-map)."
    elif mapped or options.species_from != "auto":
        form = ["species", "gene"][:: -1 if options.species_from == "suffix" else 1]
        remedy = f"Write the id as {options.separator.join(form)}, or give a species map (--species-map)."
    else:
        remedy = _REMEDY
        if has_proteomes:
            cause += " None of the ids is in the proteomes."
        families = _families(ids[:_SAMPLE], found)
        families = families[:: len(ids) // _SAMPLE + 1] if found.trees else families
        for rule in suggest_rules({gene for own in families for gene in own}, families)[:1]:
            how = (
                "first words" if rule.species_from == "words" else f"{rule.species_from} at {rule.separator}"
            )
            flag = " (--species-from words)" if rule.species_from == "words" else ""
            remedy += f" The {how}{flag} would give {listed(rule.species)}."
        if sum(map(len, found.trees)) == 1:
            remedy += " If this one tree is a species tree, it is no input: compare it with a result."
    error = UnknownSpecies(cause, remedy, *place(missing[0]))
    error.ids = tuple(missing[:: len(missing) // _SAMPLE + 1])
    return error
