"""Finding in a genome's DNA the members of gene families that its annotation missed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.dataset import Dataset, Genome
from paraphylo.model.hits import Hits
from paraphylo.model.relation import Genes, Relation
from paraphylo.orthology.inference import infer_relation
from paraphylo.orthology.proteomes import Alignments, Proteome, for_genes
from paraphylo.orthology.reading_frames import Frame, unannotated_frames
from paraphylo.orthology.search import choose_search, find_alignments, species_proteomes, to_hits
from paraphylo.orthology.statistics import evalues
from paraphylo.progress import Progress
from paraphylo.settings import Settings
from paraphylo.words import listing

PROBES_PER_FAMILY = 3
_SAME_GENE_IDENTITY, _SAME_GENE_COVERAGE = 0.95, 0.5
_DESCRIPTION = "open reading frame missing from the annotation"


class _Candidate(NamedTuple):
    species: int
    frame: Frame

    @property
    def id(self) -> str:
        return f"unannotated_contig{self.frame.contig}_{self.frame.first}_{self.frame.last}"


def add_missed_genes(
    dataset: Dataset, relation: Relation, settings: Settings, workers: Workers, progress: Progress
) -> tuple[Dataset, Relation]:
    """`dataset` with the missed genes and their hits, and the relation inferred again.

    For each family without a gene in a genome, the candidate is the unannotated reading frame most like
    the family. It is compared with all proteins, and stays if the usual rules give it an ortholog.
    """
    dataset = _warned_of_missing_dna(dataset)
    if dataset.proteins is None or dataset.hits is None or not dataset.genomes:
        return dataset, relation
    search = _FrameSearch(dataset, settings, workers, progress)
    candidates = search.candidates(dataset.genomes, relation)
    extended = dataset
    if candidates:
        hits = Hits.joined([dataset.hits, search.hits(candidates)])
        wanted = ~_part_of_known_gene(dataset.genes, candidates, hits)
        trial, number = _extend(dataset, candidates, hits, wanted)
        paired = infer_relation(trial.genes, trial.hits or hits, settings, workers, progress).pairs
        extended, _ = _extend(dataset, candidates, hits, np.isin(number, paired))
        relation = infer_relation(extended.genes, extended.hits or hits, settings, workers, progress)
    note = f"Genes found in the DNA that the annotation lacks: {len(extended.genes) - len(dataset.genes):,}."
    report = replace(dataset.report, notes=tuple(dict.fromkeys([*dataset.report.notes, note])))
    return replace(extended, report=report), relation


def _warned_of_missing_dna(dataset: Dataset) -> Dataset:
    lacking = sorted(set(dataset.genes.species) - {genome.species for genome in dataset.genomes})
    if not lacking:
        return dataset
    warning = (
        f"No missed genes were looked for in {listing(lacking)}, for lack of DNA. Give a GenBank file, or "
        "the assembly beside the proteins."
    )
    warnings = tuple(dict.fromkeys([*dataset.report.warnings, warning]))
    return replace(dataset, report=replace(dataset.report, warnings=warnings))


class _FrameSearch:
    """The two searches: families against reading frames, then the best frames against all proteins."""

    def __init__(self, dataset: Dataset, settings: Settings, workers: Workers, progress: Progress):
        self._genes, self._proteins = dataset.genes, dataset.proteins or ()
        self._settings, self._workers, self._progress = settings, workers, progress
        self._program = choose_search(settings)
        self._proteomes, self._sequence_of = species_proteomes(self._genes, self._proteins, progress)

    def candidates(self, genomes: Sequence[Genome], relation: Relation) -> list[_Candidate]:
        genomes = [genome for genome in genomes if genome.species in self._genes.species]
        species = [self._genes.species.index(genome.species) for genome in genomes]
        self._progress.stage("Reading the DNA in six frames", len(genomes))
        jobs = [
            (genome, self._proteomes[own].sequences) for genome, own in zip(genomes, species, strict=True)
        ]
        frames = self._workers.map(unannotated_frames, jobs, self._progress)
        families = relation.components()
        probes = [self._probes(families, own) for own in species]
        queries = [Proteome.from_proteins([self._proteins[gene] for gene in own[:, 1]]) for own in probes]
        targets = [Proteome.from_proteins([frame.protein for frame in own]) for own in frames]
        pairs = [(i, len(genomes) + i) for i in range(len(genomes))]
        tables = self._align([proteome for proteome, _ in queries + targets], pairs)
        found = set()
        for i, table in enumerate(tables):
            table = table[
                self._passes(table, queries[i][0], targets[i][0], self._proteomes[species[i]].letters)
            ]
            table = for_genes(for_genes(table, "query", queries[i][1]), "target", targets[i][1])
            table = table[np.lexsort((table["target"], -table["score"]))]
            best = np.unique(probes[i][table["query"], 0], return_index=True)[1]
            found |= {_Candidate(species[i], frames[i][frame]) for frame in table["target"][best].tolist()}
        return sorted(c for c in found if (self._genes.species[c.species], c.id) not in self._genes.index)

    def hits(self, candidates: Sequence[_Candidate]) -> Hits:
        """All hits of the candidates, which are numbered on from the last gene."""
        proteins = [candidate.frame.protein for candidate in candidates]
        extra, numbers = Proteome.from_proteins(proteins)
        sequence_of, new = [*self._sequence_of, numbers], len(self._proteomes)
        starts = np.cumsum([0, *self._genes.counts])
        pairs = sorted({pair for other in range(new + 1) for pair in ((new, other), (other, new))})
        parts = []
        for (query, target), table in zip(pairs, self._align([*self._proteomes, extra], pairs), strict=True):
            parts.append(
                for_genes(for_genes(table, "query", sequence_of[query]), "target", sequence_of[target])
            )
            parts[-1]["query"] += starts[query]
            parts[-1]["target"] += starts[target]
        lengths = np.array([max(1, len(protein)) for protein in (*self._proteins, *proteins)])
        letters = np.array([proteome.letters for proteome in self._proteomes])
        return to_hits(
            np.concatenate(parts), lengths, letters[_species(self._genes, candidates)], self._program.name
        )

    def _probes(self, families: Sequence[Ints], species: int) -> Ints:
        """Rows (family, gene): a few genes, spread over its species, of each family that lacks `species`."""
        rows = [
            (number, gene)
            for number, genes in enumerate(families)
            if species not in self._genes.species_of[genes]
            for gene in genes[:: -(-len(genes) // PROBES_PER_FAMILY)].tolist()
        ]
        self._progress.check()
        return np.array(rows, np.int32).reshape(-1, 2)

    def _passes(self, table: Alignments, query: Proteome, target: Proteome, letters: int) -> Bools:
        lengths = query.lengths[table["query"]], target.lengths[table["target"]]
        return (
            (evalues(table["score"], *lengths, letters) <= self._settings.evalue)
            & (table["identity"] >= self._settings.identity)
            & (np.minimum(table["query_coverage"], table["target_coverage"]) >= self._settings.coverage)
        )

    def _align(self, proteomes: Sequence[Proteome], pairs: Sequence[tuple[int, int]]) -> list[Alignments]:
        tables = find_alignments(
            self._program, proteomes, pairs, self._settings, self._workers, self._progress
        )
        return [tables[pair] for pair in pairs]


def _species(genes: Genes, candidates: Sequence[_Candidate]) -> Ints:
    return np.append(genes.species_of, [candidate.species for candidate in candidates])


def _part_of_known_gene(genes: Genes, candidates: Sequence[_Candidate], hits: Hits) -> Bools:
    """Whether each candidate is all but identical to a protein of its own species, as an exon would be."""
    species = _species(genes, candidates)
    same = (hits.target < len(genes)) & (species[hits.query] == species[hits.target])
    same &= (hits.identity >= _SAME_GENE_IDENTITY) & (hits.query_coverage >= _SAME_GENE_COVERAGE)
    return np.isin(np.arange(len(genes), len(species)), hits.query[same])


def _extend(
    dataset: Dataset, candidates: Sequence[_Candidate], hits: Hits, wanted: Bools
) -> tuple[Dataset, Ints]:
    """`dataset` with the `wanted` candidates, and each candidate's gene number in it, or -1."""
    old = dataset.genes
    names = [*old.index, *((old.species[candidate.species], candidate.id) for candidate in candidates)]
    kept = [True] * len(old) + wanted.tolist()
    descriptions = dict(zip(names, old.descriptions + (_DESCRIPTION,) * len(candidates), strict=True))
    proteins = [*(dataset.proteins or ()), *(candidate.frame.protein for candidate in candidates)]
    protein_of = dict(zip(names, proteins, strict=True))
    genes = Genes.from_names(
        compress(names, kept), descriptions, dict(zip(old.index, old.symbols, strict=False))
    )
    number = np.array([genes.index.get(name, -1) for name in names], np.int32)
    in_order = tuple(protein_of[name] for name in genes.index)
    return replace(dataset, genes=genes, proteins=in_order, hits=hits.renumbered(number)), number[len(old) :]
