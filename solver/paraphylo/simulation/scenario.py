"""What to simulate. The flags of ``paraphylo simulate`` are made from this one table."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from paraphylo import limits
from paraphylo.errors import InputError
from paraphylo.settings import Option

if TYPE_CHECKING:
    from paraphylo.model.tree import NamedTree

NOISE_MODELS = ("homologous", "orthologous", "paralogous", "xenologous")
_RATE, _SHARE = (0, 100), (0, 1)


def _option(default: Any, help: str, **rule: Any) -> Any:
    return field(default=default, metadata={"option": Option("Simulation", "", help, type(default), **rule)})


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Rates are events per gene on the way from the root of the species tree to its farthest leaf.

    `species_tree` replaces the random tree, and `species` with it. The histories depend on neither the
    noise nor the scores, and the first families not on how many follow.
    """

    species_tree: NamedTree | None = None
    species: int = _option(10, "Species in the random (Yule) tree.", bounds=(3, limits.MAX_SPECIES))
    families: int = _option(300, "Gene families, each left in two species or more.", bounds=(1, 1_000_000))
    duplication: float = _option(0.3, "Duplications per gene, from root to leaf.", bounds=_RATE)
    loss: float = _option(0.3, "Losses per gene, from root to leaf.", bounds=_RATE)
    loss_after_duplication: float = _option(
        0.0, "What each duplication adds to the loss rate of both copies.", bounds=_RATE)
    transfer: float = _option(0.0, "Horizontal transfers per gene, from root to leaf.", bounds=_RATE)
    replacing: float = _option(
        0.5, "The share of transfers that replace a gene of the recipient.", bounds=_SHARE)
    young: float = _option(
        0.0, "The share of families that begin at a random inner node instead of the root.", bounds=_SHARE)
    reduction: float = _option(
        0.0, "Further losses per gene, root to leaf, in one random lineage: a reduced genome.", bounds=_RATE)
    xenologs: str = _option(
        "orthologs", "How to report genes parted by a transfer: as orthologs (perfect paralogy knowledge) "
        "or as paralogs (perfect orthology knowledge).", choices=("orthologs", "paralogs"))
    noise: float = _option(0.0, "The chance that the noise strikes a pair, or a gene.", bounds=_SHARE)
    noise_model: str = _option(
        "homologous", "homologous flips pairs of a family, orthologous only inserts them, paralogous only "
        "deletes them, and xenologous gives genes another species.", choices=NOISE_MODELS)
    scores: bool = _option(False, "Also simulate the hits of a protein search.")
    divergence: float = _option(
        0.4, "For scores: substitutions per site from root to leaf in a typical family.", bounds=(0, 10))
    rate_variation: float = _option(
        0.3, "For scores: the spread (sd of the logarithm) of rates among families, among species branches "
        "and among gene branches.", bounds=(0, 2))
    fast: float = _option(
        1.0, "For scores: how many times faster one random lineage changes. It is the reduced one, if any.",
        bounds=(1, 100))
    score_noise: float = _option(
        0.05, "For scores: the spread (sd of the logarithm) of the error in each distance.", bounds=(0, 2))
    seed: int = _option(0, "The same settings and seed give the same data.", bounds=(0, 2**31 - 1))

    def __post_init__(self) -> None:
        for name, option in SCENARIO_OPTIONS.items():
            value = getattr(self, name)
            if wanted := option.problem(value):
                raise InputError(f"The setting {name} cannot be {value!r}.", f"Give {wanted}.")
# fmt: on


SCENARIO_OPTIONS: dict[str, Option] = {
    spec.name: spec.metadata["option"] for spec in fields(Scenario) if spec.metadata
}
