"""The names that species are shown under."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import groupby

from paraphylo.errors import InputError
from paraphylo.words import listing

_GENUS = re.compile(r"\[?(?:[A-Z][a-zë]+|[A-Z]\.|[a-z]{3,}(?=[ _][a-z]{3}))\]?(?![^\W_])")
_WORD = re.compile(r"[ _]+((?:[a-zë]+-)*[a-zë]+|×)(?![^\W_]|-)(\.?)")
_BEFORE_AN_EPITHET = {"subsp", "ssp", "var", "subvar", "f", "forma", "pv", "bv", "cf", "aff", "x", "×"}
_NO_EPITHET = {
    "sp", "spp", "str", "strain", "substr", "serovar", "serotype", "biovar", "isolate", "clone", "cv",
    "cultivar", "group", "complex", "clade", "bacterium", "archaeon", "endosymbiont", "symbiont", "and", "of",
    "protein", "proteins", "pep", "genomic",
}  # fmt: skip


def match_names(
    table: Mapping[str, str], species: Sequence[str], file: str
) -> tuple[dict[str, str], list[str]]:
    """The display name of each species in `table`, and the table's names that match no species."""
    find = species_finder(species)
    names = {found: new for old, new in table.items() if (found := find(old))}
    unknown = [old for old in table if not find(old)]
    if not names:
        raise InputError(
            f"No name in the first column ({listing(unknown)}) is a species of this result.",
            f"Put the species ({listing(species)}) in the first column, and the names to show next.",
            file,
        )
    return names, unknown


def abbreviated(names: Sequence[str]) -> list[str]:
    """For narrow places: ``Mus musculus`` as ``M. musculus``, but for names that would then be alike."""
    short = [re.sub(r"^([A-Z])[a-z]{2,}[_ ](?=[a-z]{3})", r"\1. ", name) for name in names]
    times = Counter(short)
    return [text if times[text] == 1 else name for text, name in zip(short, names, strict=True)]


@lru_cache(maxsize=20_000)
def name_runs(name: str) -> tuple[tuple[str, bool], ...]:
    """`name` in stretches, each with whether a journal sets it in italics: the genus and the epithets.

    Ranks (``subsp.``), strains and codes are upright, and so is all that follows ``Candidatus``.
    """
    if not (genus := _GENUS.match(name)):
        return ((name, False),)
    runs, at, epithets = [(genus[0], True)], genus.end(), 0
    while genus[0] not in ("Candidatus", "Ca") and (word := _WORD.match(name, at)):
        if word[1] in _BEFORE_AN_EPITHET:
            runs.append((word[0], False))
            at, epithets = word.end(), min(epithets, 1)
        elif word[1] in _NO_EPITHET or len(word[1]) < 3 or epithets == 2:
            break
        else:
            runs.append((name[at : word.end(1)], True))
            at, epithets = word.end(1), epithets + 1
    stretches = groupby([*runs, (name[at:], False)] if name[at:] else runs, key=lambda run: run[1])
    return tuple(("".join(text for text, _ in same), italic) for italic, same in stretches)


def species_finder(species: Sequence[str]) -> Callable[[str], str | None]:
    """Finds the species that a name in a user's table stands for.

    Letter case and ``_`` for a space do not matter, unless they are all that tells two species apart.
    """
    exact, similar = set(species), defaultdict(list)
    for name in species:
        similar[_plain(name)].append(name)

    def find(name: str) -> str | None:
        found = [name] if name in exact else similar.get(_plain(name), [])
        return found[0] if len(found) == 1 else None

    return find


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().replace("_", " ").split())
