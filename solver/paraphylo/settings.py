"""The settings of a run. The command line's flags and the window's form are made from this one table."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any

from paraphylo.errors import InputError


class MethodName(StrEnum):
    """The methods. Each equals its name as a string, which is what users give and get."""

    AUTO = "auto"
    PUBLISHED = "published"
    ROBUST = "robust"
    COMBINED = "combined"


@dataclass(frozen=True)
class Option:
    """How one setting is presented and checked.

    A setting whose default is None may be left automatic. One whose `kind` is tuple holds species names.
    """

    group: str
    label: str
    help: str
    kind: type
    choices: tuple[str, ...] = ()
    bounds: tuple[float, float] | None = None

    def problem(self, value: object) -> str | None:
        """What `value` should have been, or None if it will do."""
        if self.choices:
            return None if value in self.choices else f"one of {', '.join(self.choices)}"
        if self.bounds:
            low, high = self.bounds
            if isinstance(value, int | self.kind) and low <= value <= high:  # type: ignore[operator]
                return None
            return f"a {'whole ' if self.kind is int else ''}number from {low:,} to {high:,}"
        if self.kind is tuple:
            named = isinstance(value, tuple) and all(isinstance(name, str) and name for name in value)
            return None if named else "the names of species"
        return None if isinstance(value, self.kind) else f"a {self.kind.__name__}"


def _option(default: Any, group: str, label: str, help: str, kind: type = str, **rule: Any) -> Any:
    return field(default=default, metadata={"option": Option(group, label, help, kind, **rule)})


_MAIN, _TREE, _GENOMES, _SOLVER = "Analysis", "Species tree", "Genomes", "Computing"
_WEEK = 7 * 24 * 3600


# fmt: off
@dataclass(frozen=True, kw_only=True, repr=False)
class Settings:
    """Everything that a user can choose about a run. Each keyword is the command-line flag of that name.

    ``paraphylo run --help`` explains them all. A value that cannot be used raises `InputError`.

    Parameters
    ----------
    method : {"auto", "published", "robust", "combined"}
        By default, the best that the input allows.
    outgroup : tuple of str
        Species known to lie outside all the others.
    bootstrap : int
        The number of replicates.
    seed : int
        The same input and seed give the same result.
    threads : int, optional
        By default, all cores.

    Examples
    --------
    >>> paraphylo.Settings(outgroup="Zea mays", bootstrap=100)
    Settings(outgroup=('Zea mays',), bootstrap=100)
    """

    method: str = _option(
        "auto", _MAIN, "Method",
        "published is the paper's method; robust tolerates missing ortholog pairs; combined adds gene trees "
        "from search scores; auto takes the best that the input allows.",
        choices=tuple(map(str, MethodName)))
    outgroup: tuple[str, ...] = _option(
        (), _MAIN, "Outgroup",
        "Species known to lie outside all the others. The tree is rooted beside them; without any, the root "
        "is inferred.", tuple)
    bootstrap: int = _option(
        0, _MAIN, "Bootstrap replicates", "How often to resample the evidence and build the tree again.",
        int, bounds=(0, 100_000))

    tree: str = _option(
        "build", _TREE, "Least resolved tree", "Which tree to show when several display all kept triples.",
        choices=("build", "fewest-vertices", "fewest-triples"))
    bootstrap_by: str = _option(
        "component", _TREE, "Bootstrap by", "Resample gene families (component) or single triples.",
        choices=("component", "triple"))
    weighted: bool = _option(
        True, _TREE, "Weight triples", "Count a triple once for each family that gives it.", bool)
    closure: bool = _option(
        False, _TREE, "Triple closure", "List all triples that follow from the kept ones in closure.tsv.",
        bool)
    refine: bool = _option(
        True, _TREE, "Correct the orthology", "Use the species tree to correct the ortholog pairs.", bool)

    search: str = _option(
        "auto", _GENOMES, "Protein search",
        "auto is the built-in search, which is faster than DIAMOND, unless you name a DIAMOND program.",
        choices=("auto", "builtin", "diamond"))
    exhaustive: bool = _option(
        False, _GENOMES, "Exhaustive search",
        "Compare every protein with every other, which is much slower for many species. The published method "
        "always does.", bool)
    diamond: str | None = _option(
        None, _GENOMES, "DIAMOND program", "Where DIAMOND is, if it is not on the PATH.")
    evalue: float = _option(
        1e-10, _GENOMES, "E-value", "Ignore hits with a larger E-value.", float, bounds=(0, 1))
    similarity: float | None = _option(
        None, _GENOMES, "Similarity",
        "Keep hits that score at least this share of the best hit. Left automatic, the method sets it.",
        float, bounds=(0, 1))
    identity: float = _option(
        0.25, _GENOMES, "Identity", "The least share of identical residues in a hit.", float, bounds=(0, 1))
    coverage: float = _option(
        0.5, _GENOMES, "Coverage", "The least share of both proteins that a hit covers.",
        float, bounds=(0, 1))
    connectivity: float | None = _option(
        None, _GENOMES, "Spectral splitting",
        "Split a family while its algebraic connectivity is under this; 0 never splits. Left automatic, "
        "the method sets it.", float, bounds=(0, 1))
    search_dna: bool = _option(
        False, _GENOMES, "Look for missed genes",
        "Search each genome's DNA for family members that its annotation lacks.", bool)
    cache_gb: float = _option(
        5.0, _GENOMES, "Search cache (GB)", "Disk space for finished searches; 0 keeps none.",
        float, bounds=(0, 100_000))

    seed: int = _option(
        0, _SOLVER, "Random seed", "The same input and seed give the same result.",
        int, bounds=(0, 2**31 - 1))
    threads: int | None = _option(
        None, _SOLVER, "Processor cores", "How many cores to use. Left automatic, all of them.",
        int, bounds=(1, 1024))
    solver: str = _option(
        "fast", _SOLVER, "Solver", "reference runs the paper's plain ILPs, for small data only.",
        choices=("fast", "reference"))
    backend: str = _option(
        "auto", _SOLVER, "ILP program", "auto uses CBC, or HiGHS where CBC does not run.",
        choices=("auto", "cbc", "highs"))
    family_seconds: float = _option(
        20.0, _SOLVER, "Seconds per family", "Processor time for proving one family's editing optimal.",
        float, bounds=(0, _WEEK))
    editing_seconds: float | None = _option(
        None, _SOLVER, "Seconds for all families",
        "Time allowed for these proofs in the whole run. Left automatic, it is 60, and the method combined, "
        "whose tree does not depend on them, tries only the quick ones.",
        float, bounds=(0, _WEEK))
    tree_seconds: float = _option(
        60.0, _SOLVER, "Seconds for the tree", "Time allowed for proving the species tree optimal.",
        float, bounds=(0, _WEEK))
    scheduler: str | None = _option(
        None, _SOLVER, "Dask scheduler",
        "Run on the cluster at this address, such as tcp://host:8786, instead of on this computer.")

    def __post_init__(self) -> None:
        # A script may well give one name, or a list.
        if isinstance(self.outgroup, str):
            object.__setattr__(self, "outgroup", (self.outgroup,))
        elif isinstance(self.outgroup, list):
            object.__setattr__(self, "outgroup", tuple(self.outgroup))
        for spec in fields(self):
            value = getattr(self, spec.name)
            if value is None and spec.default is None:
                continue
            if wanted := OPTIONS[spec.name].problem(value):
                raise InputError(f"The setting {spec.name} cannot be {value!r}.", f"Give {wanted}.")

    def __repr__(self) -> str:
        chosen = [spec.name for spec in fields(self) if getattr(self, spec.name) != spec.default]
        return f"Settings({', '.join(f'{name}={getattr(self, name)!r}' for name in chosen)})"

    @property
    def editing_limit(self) -> float:
        """The seconds after which the proofs of all families stop."""
        return 60.0 if self.editing_seconds is None else float(self.editing_seconds)

    def agrees(self, other: Settings) -> bool:
        """Whether both ask for the same analysis, wherever it is computed."""
        return all(getattr(self, name) == getattr(other, name) for name in OPTIONS.keys() - OF_THIS_COMPUTER)
# fmt: on


OPTIONS: dict[str, Option] = {spec.name: spec.metadata["option"] for spec in fields(Settings)}

OF_THIS_COMPUTER = frozenset({"threads", "scheduler", "diamond", "cache_gb"})
"""Settings that say where to compute. They do not change the result, and do not travel with a project."""


def flag(setting: str) -> str:
    return "--" + setting.replace("_", "-")
