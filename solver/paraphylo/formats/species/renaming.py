"""Renaming species and leaving some out."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Collection

from paraphylo.errors import InputError
from paraphylo.formats.collector import Collector
from paraphylo.formats.report import listed, nearest, shown
from paraphylo.formats.text.decoding import tidy
from paraphylo.model.dataset import ImportOptions
from paraphylo.model.relation import GeneName


def new_names(options: ImportOptions) -> dict[str, str]:
    return {_cleaned(old): _cleaned(new) for old, new in options.rename}


def is_excluded(species: str, options: ImportOptions) -> bool:
    excluded = set(map(_cleaned, options.exclude))
    return species in excluded or new_names(options).get(species) in excluded


def final_names(found: Collection[str], options: ImportOptions) -> dict[str, str]:
    """The name that each species found will have. Those left out are absent."""
    renamed = new_names(options)
    for old, new in renamed.items():
        _check_known(old, found, "rename")
        if not new:
            raise InputError(f"The new name of {shown(old)} is empty.", "Give it a name.")
    for name in options.exclude:
        _check_known(_cleaned(name), {*found, *renamed.values()}, "leave out")
    names = {old: renamed.get(old, old) for old in sorted(found) if not is_excluded(old, options)}
    if not names:
        raise InputError("Every species is left out.", "Keep at least three.")
    owners: dict[str, str] = {}
    for old, new in names.items():
        if owners.setdefault(new, old) != old:
            cause = f"The species {shown(owners[new])} and {shown(old)} would both be named {shown(new)}."
            raise InputError(cause, "Give each a name of its own.")
    return names


def check_spellings(names: dict[str, str], genes: Collection[GeneName], found: Collector) -> None:
    """Names alike but for case, underscores or a final dot are a slip if one has a few genes of the other."""
    spellings = defaultdict(list)
    for old, new in names.items():
        spellings[unicodedata.normalize("NFKC", new).casefold().rstrip(".").replace("_", " ")].append(old)
    for alike in (group for group in spellings.values() if len(group) > 1):
        ids = {name: {gene for species, gene in found.paced(genes) if species == name} for name in alike}
        rare, *_, usual = sorted(alike, key=lambda name: len(ids[name]))
        cause = f"The species {shown(rare)} and {shown(usual)} differ only in spelling."
        name = rare, min(ids[rare], default="")
        if name in found.mentions and ids[rare] <= ids[usual] and 2 * len(ids[rare]) <= len(ids[usual]):
            raise InputError(
                cause, "Spell them alike, or rename one if they are two.", *found.place(name, rare)
            )
        found.report.warn(f"{cause} They count as two species.")


def _cleaned(name: str) -> str:
    return " ".join(tidy(name).replace("\t", " ").splitlines()).strip()


def _check_known(name: str, known: Collection[str], action: str) -> None:
    if name not in known:
        remedy = f"The nearest names are {listed(map(shown, nearest(name, known)))}."
        raise InputError(f"There is no species {shown(name)} to {action}.", remedy)
