"""The names that species are shown under."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from paraphylo.errors import InputError
from paraphylo.words import listing


def match_names(
    table: Mapping[str, str], species: Sequence[str], file: str
) -> tuple[dict[str, str], list[str]]:
    """The display name of each species in `table`, and the table's names that match no species.

    Letter case and ``_`` for a space do not matter, unless they are all that tells two species apart.
    """
    exact, similar = set(species), defaultdict(list)
    for name in species:
        similar[_plain(name)].append(name)
    names, unknown = {}, []
    for old, new in table.items():
        found = [old] if old in exact else similar[_plain(old)]
        if len(found) == 1:
            names[found[0]] = new
        else:
            unknown.append(old)
    if not names:
        raise InputError(
            f"No name in the first column ({listing(unknown)}) is a species of this result.",
            f"Put the species ({listing(species)}) in the first column, and the names to show next.",
            file,
        )
    return names, unknown


def abbreviated(names: Sequence[str]) -> list[str]:
    """For narrow places: ``Mus musculus`` as ``M. musculus``, unless two names would then be alike."""
    short = [re.sub(r"^([A-Z])[a-z]{2,}[_ ](?=[a-z]{3})", r"\1. ", name) for name in names]
    return short if len(set(short)) == len(set(names)) else list(names)


def _plain(name: str) -> str:
    return name.casefold().replace("_", " ")
