"""Which method runs, and why."""

from __future__ import annotations

from dataclasses import dataclass

from paraphylo.constants import LOOSE_THRESHOLDS, PAPER_THRESHOLDS
from paraphylo.errors import InputError
from paraphylo.model.dataset import Dataset
from paraphylo.settings import MethodName, Settings


@dataclass(frozen=True)
class Method:
    """``published``, ``robust`` or ``combined``, and the reason for it as a sentence."""

    name: str
    reason: str


_LAST_RESORT = Method(
    MethodName.PUBLISHED,
    "Chosen automatically: no duplication left two copies in any species, so the robust method found no "
    "evidence, and every pair that is not listed was taken as a pair of paralogs.",
)


def allows_combined(dataset: Dataset) -> bool:
    return dataset.gene_trees is not None or dataset.hits is not None or dataset.proteins is not None


def choose_methods(dataset: Dataset, settings: Settings) -> tuple[Method, ...]:
    """The method to run, then those to fall back on if it finds no evidence. Only ``auto`` has any."""
    if settings.method == MethodName.COMBINED and not allows_combined(dataset):
        raise InputError(
            "The combined method needs sequences, search hits or gene trees, and the input has only "
            "ortholog pairs.",
            "Choose the method auto or robust, or load the proteomes.",
        )
    if settings.method != MethodName.AUTO:
        return (Method(settings.method, "Chosen in the settings."),)
    if dataset.gene_trees is not None:
        why = "Chosen automatically: the input has gene trees."
    elif allows_combined(dataset):
        why = "Chosen automatically: search scores allow a gene tree for each family."
    else:
        why = "Chosen automatically: the input has ortholog pairs, but no search scores."
        return Method(MethodName.ROBUST, why), _LAST_RESORT
    then = "Chosen automatically: the gene trees resolved no four species, so only the paralogs were used."
    return Method(MethodName.COMBINED, why), Method(MethodName.ROBUST, then), _LAST_RESORT


def thresholds(dataset: Dataset, method: Method, settings: Settings) -> tuple[float | None, float | None]:
    """The similarity and connectivity that turn hits into pairs; None where the pairs come from elsewhere."""
    if dataset.relation is not None or dataset.gene_trees is not None:
        return None, None
    similarity, connectivity = PAPER_THRESHOLDS if method.name == MethodName.PUBLISHED else LOOSE_THRESHOLDS
    return (
        similarity if settings.similarity is None else settings.similarity,
        connectivity if settings.connectivity is None else settings.connectivity,
    )
