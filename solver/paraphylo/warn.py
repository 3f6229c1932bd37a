"""What a user should know before believing a result. Each warning says what to do."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from paraphylo.branches.explain import explain_root
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.branches import Branches, Doubt, Verdict
from paraphylo.model.families import Status
from paraphylo.model.inference import Inference
from paraphylo.model.tree import Event
from paraphylo.model.unrooted import members
from paraphylo.quartets.counting import total
from paraphylo.quartets.proof import MOST_SPECIES
from paraphylo.settings import MethodName
from paraphylo.triples.table import species_with_triples
from paraphylo.words import counted, listing, percent, species_listing

# The paper needs hundreds of families, of which a fifth are informative, for ten or twenty species.
_FAMILIES_PER_SPECIES = 3
_FEWEST_FAMILIES = 20
_NEAR_CHANCE = 0.45
_FEW_ORTHOLOGS = 1 / 3
_MANY_COPIES = 0.25
_NEAR_CHANCE_REMEDY = {
    MethodName.PUBLISHED: "Missed ortholog pairs are the usual cause: try the method robust or combined.",
    MethodName.ROBUST: "Check how genes map to species, or use the proteomes with the method combined.",
    MethodName.COMBINED: "Check how genes map to species, and look at the transfer candidates.",
}


def find_warnings(result: Inference, branches: Branches | None) -> tuple[str, ...]:
    """What may have changed the tree, in order: all of it, its root, single branches, single species."""
    on_tree: list[str] = []
    if result.fit and branches:
        on_tree += [*_near_chance(result), *_few_families(result), *_doubtful_root(result, branches)]
        on_tree += [*_attracted(result, branches), *_ties(result), *_unplaced_species(result)]
    proofs = [*_unproven_tree(result)] if result.fit else []
    if result.method != MethodName.COMBINED:
        proofs += _unproven_editing(result)
    return (*on_tree, *result.dataset.report.warnings, *_sparse_species(result), *proofs)


def find_notes(result: Inference, branches: Branches | None) -> tuple[str, ...]:
    """What is worth knowing, but has no effect on the tree."""
    notes = [*_given_root(result, branches), *_extra_copies(result)]
    if result.method == MethodName.COMBINED:
        notes += _unproven_editing(result)
        if result.settings.tree != "build" or not result.settings.weighted:
            notes.append(
                "The settings for the least resolved tree and for weighting triples do not shape the tree of "
                "the combined method, which is made of quartets."
            )
    return tuple(notes)


def explain_no_tree(result: Inference) -> str:
    """Why no family gave a species triple, and what would help."""
    species = _active(result).sum()
    if species < 3:
        verb = "is" if species == 1 else "are"
        return f"A tree needs at least three species, and there {verb} {species}. Add more."
    if not len(result.families):
        return (
            "No genes are orthologs of each other. Check that each species has its own file or name, or "
            "loosen the E-value, identity and coverage."
        )
    if result.table.species.max() < 3:
        return "No gene family has genes of three species. Give the orthologs of all pairs of species."
    if result.method == MethodName.COMBINED:
        return "No gene tree resolves any four species. Add more genes, or species that differ more."
    # Under auto, the published method has been tried as well.
    if result.settings.method == MethodName.ROBUST and (
        len(result.filled) or result.table.duplications.any()
    ):
        return (
            "No duplication that bears on three species left two copies in any of them, so each may be just "
            "a missed pair. Add more gene families, load the proteomes, or trust every pair with the method "
            "published."
        )
    found = (
        "no duplication that two species share and a third lacks"
        if result.table.duplications.any()
        else "no duplication"
    )
    return (
        f"The gene families have {found}, and ortholog pairs alone say nothing about the tree without one. "
        "Give all pairs and not only one-to-one orthologs, or load proteomes or gene trees for the method "
        "combined."
    )


def _active(result: Inference) -> Bools:
    return np.array([name not in result.curation.dropped_species for name in result.genes.species], bool)


def _paired_genes(result: Inference) -> Ints:
    """For each species, the number of its genes that have an ortholog."""
    genes = result.genes
    return np.bincount(genes.species_of[result.family_of >= 0], minlength=len(genes.species))


def _sparse_species(result: Inference) -> Iterator[str]:
    active, paired = _active(result), _paired_genes(result)
    usual = np.median(paired[active]) if active.any() else 0
    sparse = np.flatnonzero(active & (paired < _FEW_ORTHOLOGS * usual))
    if len(sparse):
        names = listing(f"{result.genes.species[s]} ({paired[s]:,})" for s in sparse)
        yield (
            f"Far fewer genes have orthologs in {names} than in the typical species ({usual:,.0f}). An "
            "incomplete, reduced or very distant genome can be misplaced: check it, and compare with a run "
            "that leaves it out."
        )


def _extra_copies(result: Inference) -> Iterator[str]:
    """Isoforms look like copies that arose within one species. Sequences tell the two apart on import."""
    if result.dataset.proteins is not None:
        return
    cotrees, genes = result.families.cotrees, result.genes
    parent = cotrees.parent + cotrees.offsets[cotrees.tree_of_node]
    twin = (
        (cotrees.label >= 0)
        & (cotrees.event[parent] == Event.DUPLICATION)
        & (parent < cotrees.offsets[cotrees.tree_of_node + 1] - 1)
    )
    count = len(genes.species)
    groups, sizes = np.unique(
        parent[twin] * count + genes.species_of[cotrees.label[twin]], return_counts=True
    )
    expanded = np.bincount(groups[sizes > 1] % count, minlength=count)
    loci = _paired_genes(result) - np.bincount(groups % count, sizes - 1, count)
    suspect = np.flatnonzero((expanded >= _FEWEST_FAMILIES) & (expanded > _MANY_COPIES * loci))
    if len(suspect):
        names = listing(f"{genes.species[s]} ({expanded[s] / loci[s]:.0%})" for s in suspect)
        yield (
            f"Many genes have extra copies found in one species only: {names}. They may come from a "
            "recent genome duplication or be unmerged isoforms, which would inflate the counts of genes."
        )


def _unproven_editing(result: Inference) -> Iterator[str]:
    edited = result.families
    unproven = edited.status == Status.BEST_FOUND
    if unproven.any():
        gap = (edited.cost - edited.lower_bound)[unproven].sum()
        advice = (
            "The tree does not depend on it; to go on with the proofs, set the seconds for all families."
            if result.method == MethodName.COMBINED
            else "This rarely changes the tree; to go on with the proofs, allow more seconds per family and "
            "for all families."
        )
        yield (
            f"The editing of {counted(unproven.sum(), 'family', 'families')} is not proven optimal: up to "
            f"{np.ceil(gap):,.0f} of all {edited.cost.sum():,.0f} edits might be spared. {advice}"
        )


def _few_families(result: Inference) -> Iterator[str]:
    count = int(result.table.informative.sum())
    wanted = max(_FEWEST_FAMILIES, _FAMILIES_PER_SPECIES * int(_active(result).sum()))
    if count < wanted:
        remedy = "Add more gene families"
        if result.method != MethodName.COMBINED:
            remedy += ", or use proteomes or gene trees with the method combined"
        yield (
            f"The tree rests on only {counted(count, 'family', 'families')}; about {wanted:,} informative "
            f"ones are needed for this many species. Trust only the well supported branches. {remedy}."
        )


def _near_chance(result: Inference) -> Iterator[str]:
    assert result.fit is not None
    agreeing, what = result.fit.support, "The support of the tree, s = {:.2f},"
    if quartets := result.evidence.quartets:
        # The triples of gene trees that were rooted along the tree would flatter it.
        agreeing = (result.fit.quartets_kept or 0) / max(total(quartets), 1)
        what = "The share of the quartets that agree with the tree, {:.2f},"
    if agreeing < _NEAR_CHANCE:
        remedy = _NEAR_CHANCE_REMEDY[MethodName(result.method)]
        yield f"{what.format(agreeing)} is near the 0.33 of chance: the families mostly disagree. {remedy}"


def _unplaced_species(result: Inference) -> Iterator[str]:
    unplaced = _active(result)
    if roots := result.evidence.roots:
        unplaced[members(roots.tree.everyone)] = False
    else:
        unplaced[species_with_triples(result.triples.table, np.flatnonzero(unplaced).tolist())] = False
    if not unplaced.any():
        return
    yield (
        f"No gene family places {species_listing(np.flatnonzero(unplaced), result.genes.species)}. A species "
        "without evidence is drawn at the root, which says nothing about its relatives. Add data for it, or "
        "leave it out."
    )


def _ties(result: Inference) -> Iterator[str]:
    assert result.fit is not None
    tree, tied = result.fit.tree, np.flatnonzero(result.fit.tied).tolist()
    if len(tied):
        node = min(tied, key=lambda node: len(tree.leaves(node)))
        smallest = species_listing(tree.leaves(node), result.genes.species)
        which = "the branch" if len(tied) == 1 else f"{len(tied)} branches, such as that"
        more = "" if result.fit.all_ties else " Further branches may be tied."
        yield f"Equally good trees differ in {which} to {smallest}.{more} Treat a tied branch as unresolved."


def _doubtful_root(result: Inference, branches: Branches) -> Iterator[str]:
    assert result.fit is not None
    if branches.root_given and branches.root_verdict != Verdict.CONTRADICT:
        return
    if branches.root_given or not branches.root_well_supported:
        call = "" if branches.root_given else f"The root is {branches.root_call.words}. "
        yield call + explain_root(branches, result.fit.tree, result.genes.species, where=False)


def _given_root(result: Inference, branches: Branches | None) -> Iterator[str]:
    if branches and branches.root_given and branches.root_verdict != Verdict.CONTRADICT:
        yield branches.root_basis
    elif branches and result.settings.outgroup and not branches.root_given:
        yield "The outgroup is left out of this run, so the root was inferred."


def _attracted(result: Inference, branches: Branches) -> Iterator[str]:
    assert result.fit is not None
    tree = result.fit.tree
    if nodes := [node for node in tree.clades() if branches.doubt(node) == Doubt.LONG_BRANCHES]:
        smallest = tree.leaves(min(nodes, key=lambda node: len(tree.leaves(node))))
        which = "The branch" if len(nodes) == 1 else f"{len(nodes)} branches, such as that"
        yield (
            f"{which} to {species_listing(smallest, result.genes.species)}"
            f"{' shows' if len(nodes) == 1 else ', show'} the pattern of long-branch attraction, and may be "
            "wrong however many families agree. Add slower relatives, or check with an alignment of the "
            "single-copy genes."
        )


def _unproven_tree(result: Inference) -> Iterator[str]:
    fit = result.fit
    assert fit is not None
    if not fit.proven:
        advice = "To go on with the proof, allow more seconds for the tree."
        if fit.quartets_bound is not None and len(fit.tree.leaves()) > MOST_SPECIES:
            advice = f"Beyond {MOST_SPECIES} species that bound is loose, and no proof is attempted."
        elif fit.quartets_bound is None and fit.root_given:
            advice = "A root that is given may cost that much."
        yield (
            "The species tree is not proven optimal: another might agree with up to "
            f"{percent(fit.gap)} more of the {fit.objective}. {advice}"
        )
    if not fit.resolution_proven:
        yield (
            "The tree displays all kept triples, but is not proven to be the least resolved one that does. "
            "Allow more seconds for the tree, or choose build as the least resolved tree."
        )
