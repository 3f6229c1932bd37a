"""The key numbers and the provenance of a run, as `summary.json` has them."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from paraphylo.genes.orthogroups import orthogroups
from paraphylo.model.branches import Call
from paraphylo.model.families import Status
from paraphylo.model.result import Result

FORMAT_VERSION = 1


def summarise(result: Result) -> dict[str, Any]:
    """The content of ``summary.json``, as plain values. None stands for no evidence.

    Parameters
    ----------
    result
        From `analyse` or `open_result`.

    Examples
    --------
    >>> summary = paraphylo.summarise(result)
    >>> summary["species"], summary["tree_proven"]
    (10, True)
    """
    families, fit, branches, genes = result.families, result.fit, result.branches, result.genes
    return {
        "format_version": FORMAT_VERSION,
        "version": result.version,
        "method": result.method,
        "method_reason": result.method_reason,
        "species": len(set(genes.species) - result.curation.dropped_species),
        "genes": len(genes),
        "pairs": len(result.relation),
        "filled_pairs": len(result.filled),
        "families": len(families),
        "informative_families": int(result.table.informative.sum()),
        "edit_cost": number(math.fsum(families.cost)),
        "edit_lower_bound": number(math.fsum(families.lower_bound)),
        "unproven_families": int(np.sum(families.status == Status.BEST_FOUND)),
        "triple_weight_total": number(math.fsum(result.triples.tree_weight)),
        "triple_weight_kept": number(fit.weight_kept) if fit else 0,
        "triple_weight_bound": number(fit.weight_bound) if fit else 0,
        "triples_proven": bool(fit.triples_proven) if fit else None,
        "quartets_kept": fit.quartets_kept if fit else None,
        "quartets_bound": fit.quartets_bound if fit else None,
        "tree_proven": bool(fit.proven) if fit else None,
        "tree_gap": (0 if fit.proven else float(fit.gap)) if fit else None,
        "resolution_proven": bool(fit.resolution_proven) if fit else None,
        "tied_branches": int(fit.tied.sum()) if fit else None,
        "all_ties_found": bool(fit.all_ties) if fit else None,
        "support": number(fit.support) if fit else None,
        "root_support": number(branches.root_support) if branches else None,
        "root_well_supported": bool(branches.root_well_supported) if branches else None,
        "root_given": bool(branches.root_given) if branches else None,
        "root_call": branches.root_call.words if branches else None,
        "root_reason": (branches.root_reason or None) if branches else None,
        "branch_calls": _calls(result),
        "orthogroups": len(orthogroups(result)) if result.history and result.history.ancestry else None,
        "branch_length_unit": (branches.length_unit or None) if branches else None,
        "no_tree_reason": result.no_tree_reason or None,
        "warnings": list(result.warnings),
        "notes": list(result.notes),
        "finished": result.finished,
        "curated": bool(result.curation),
        "settings": asdict(result.settings) | {"editing_seconds": result.settings.editing_limit},
        "similarity_used": result.similarity,
        "connectivity_used": result.connectivity,
        "import_options": asdict(result.dataset.options),
        "import_report": asdict(result.dataset.report),
        "inputs": [asdict(source) for source in result.dataset.sources],
    }


def _calls(result: Result) -> dict[str, int] | None:
    if not (result.fit and result.branches):
        return None
    calls = [result.branches.doubt(node).call for node in result.fit.tree.clades()]
    return {call.words: calls.count(call) for call in reversed(Call)}


def number(value: float) -> float | None:
    """Rounded past the noise of summation, whole where it is whole, and None for NaN."""
    if not math.isfinite(value):
        return None
    rounded = round(float(value), 6)
    return int(rounded) if rounded.is_integer() else rounded
