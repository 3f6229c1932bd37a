"""The root that the user gives."""

from __future__ import annotations

import difflib
from collections.abc import Sequence

from paraphylo.errors import InputError
from paraphylo.model.names import plain_name
from paraphylo.model.unrooted import Unrooted, as_set, members
from paraphylo.words import listing, species_listing


def outgroup_species(names: Sequence[str], species: Sequence[str], active: Sequence[int]) -> tuple[int, ...]:
    """The numbers of the `active` species among `names`. Letter case and underscores do not matter."""
    found = {_number(name, species) for name in names}.intersection(active)
    if found and len(found) == len(active):
        raise InputError(
            "The outgroup holds all the species, so nothing is left on the other side of the root.",
            "Name only the species that lie outside the group that you study.",
        )
    return tuple(sorted(found))


def outgroup_side(tree: Unrooted, outgroup: Sequence[int], names: Sequence[str]) -> int:
    """The `outgroup` as a side of `tree`. Species that the tree does not place are left out of it."""
    side = as_set(outgroup) & tree.everyone
    if side in (0, tree.everyone):
        which = "The outgroup" if not side else "Only the outgroup"
        raise InputError(
            f"{which}, {species_listing(outgroup, names)}, {'is' if side else 'is not'} placed by any gene "
            "family, so it cannot root the tree.",
            "Check that these genomes have orthologs in the others, or name another outgroup.",
        )
    rest = tree.everyone ^ side
    if any(all(half & group for half in (split, tree.everyone ^ split) for group in (side, rest))
           for split in tree.splits):  # fmt: skip
        holders = [own for own in tree.parts if own & side == side] or [tree.everyone]
        between = min(holders, key=lambda own: (own.bit_count(), own)) & rest
        largest = max((own for own in tree.parts if not own & rest), key=lambda own: (own.bit_count(), -own))
        raise InputError(
            f"The data do not keep the outgroup together: no root parts {species_listing(outgroup, names)} "
            f"from all other species, because {species_listing(members(between), names)} "
            f"{'lies' if between.bit_count() == 1 else 'lie'} among them.",
            f"Name a part of the outgroup that does stay together, such as "
            f"{species_listing(members(largest), names)}, or leave the doubtful species out.",
        )
    return side


def _number(name: str, species: Sequence[str]) -> int:
    if name in species:
        return species.index(name)
    plain = [plain_name(own) for own in species]
    if plain.count(plain_name(name)) == 1:
        return plain.index(plain_name(name))
    near = [own for own, simple in zip(species, plain, strict=True) if plain_name(name) in simple]
    near = near or difflib.get_close_matches(name, species, 3)
    raise InputError(
        f"The outgroup {name} is not among the species.",
        f"Did you mean {' or '.join(near[:3])}?" if near else f"Name one of them: {listing(species, 12)}.",
    )
