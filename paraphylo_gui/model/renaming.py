"""Taking the user's work along when the input is read again, and its species may have other names."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from paraphylo.model.curation import Curation, GenePair
from paraphylo.model.dataset import Dataset
from paraphylo.model.relation import GeneName
from paraphylo.project import Project


def with_input(project: Project, dataset: Dataset) -> Project:
    """`project` on `dataset`, not yet run."""
    old, new = dict(project.dataset.options.rename), dict(dataset.options.rename)
    names = {old.get(found, found): new.get(found, found) for found in old | new}
    outgroup = (names.get(name, name) for name in project.settings.outgroup)
    settings = replace(project.settings, outgroup=tuple(s for s in outgroup if s in dataset.genes.species))
    styles = {key: _renamed(value, names) for key, value in project.styles.items()}
    return Project(dataset, settings, _renamed_curation(project.curation, names), None, styles)


def _renamed_curation(curation: Curation, names: Mapping[str, str]) -> Curation:
    def gene(name: GeneName) -> GeneName:
        return names.get(name[0], name[0]), name[1]

    def pairs(old: frozenset[GenePair]) -> frozenset[GenePair]:
        return frozenset((min(map(gene, pair)), max(map(gene, pair))) for pair in old)

    return Curation(
        pairs(curation.forced),
        pairs(curation.forbidden),
        frozenset(map(gene, curation.dropped_genes)),
        frozenset(names.get(name, name) for name in curation.dropped_species),
    )


def _renamed(value: Any, names: Mapping[str, str]) -> Any:
    """Styles hold a species as a whole string, in a value or as a key."""
    if isinstance(value, dict):
        return {names.get(key, key): _renamed(item, names) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_renamed(item, names) for item in value]
    return names.get(value, value) if isinstance(value, str) else value
