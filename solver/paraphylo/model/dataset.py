"""What the readers make of the user's files."""

from __future__ import annotations

from dataclasses import dataclass, field

from paraphylo.model.hits import Hits
from paraphylo.model.relation import Genes, Relation
from paraphylo.model.tree import Forest
from paraphylo.words import counted

READ_AS = {
    "proteins": "protein FASTA",
    "cds": "coding sequences",
    "transcripts": "transcripts",
    "assembly": "genome assembly",
    "genbank": "GenBank",
    "gff": "GFF annotation",
    "pairs": "pair table",
    "hits": "tabular hits",
    "trees": "gene trees",
    "map": "species map",
    "detect": "whatever its content shows",
    "skip": "skipped",
}
"""What the user may say that a file is, and the name of that format."""


@dataclass(frozen=True)
class ImportOptions:
    """How `load` reads the input. The defaults suit files that name their species.

    Parameters
    ----------
    species_map : str, optional
        The path of a table of gene ids, or ``prefix*`` patterns, and their species.
    species_from : {"auto", "prefix", "suffix", "words"}
        Which part of a gene id is its species; ``words`` are those that begin ``Genus_species_id``. Any
        choice but ``auto`` wins over what the files say.
    separator : str
        What sets that part off.
    rename : tuple of (str, str)
        Pairs of a species' name as found and its new name.
    exclude : tuple of str
        Species to leave out, by either name.
    merge_similar : bool
        Take proteins of one species that share long identical stretches for isoforms, and keep the longest.
        This is for proteomes whose headers do not name the genes.
    read_as : tuple of (str, str)
        Pairs of a file and what it is: ``proteins``, ``cds``, ``transcripts``, ``assembly``, ``genbank``,
        ``gff``, ``pairs``, ``hits``, ``trees`` or ``map``; or ``skip``, or ``detect`` for a by-product.

    Examples
    --------
    >>> import paraphylo
    >>> first = paraphylo.load(paraphylo.example_path()).species[0]
    >>> options = paraphylo.ImportOptions(exclude=(first,))
    >>> first in paraphylo.load(paraphylo.example_path(), options).species
    False
    """

    species_map: str | None = None
    species_from: str = "auto"
    separator: str = "|"
    rename: tuple[tuple[str, str], ...] = ()
    exclude: tuple[str, ...] = ()
    merge_similar: bool = False
    read_as: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Source:
    """One file that was read: its path as given, its format in words, and the hash of its bytes."""

    name: str
    format: str
    sha256: str


@dataclass(frozen=True)
class ImportReport:
    """What was repaired or left out while reading.

    `repairs` counts by a plural noun phrase such as ``repeated pairs``; `skipped` holds (file, reason).
    `notes` only inform. `warnings` bear on the tree, and are repeated with the result.
    `unmerged` names the species whose proteins seem to include isoforms that their headers do not mark.
    """

    repairs: dict[str, int] = field(default_factory=dict)
    skipped: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    unmerged: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Genome:
    """The DNA of one species, its NCBI genetic code, and whether Prodigal had to find its genes."""

    species: str
    contigs: tuple[str, ...]
    genetic_code: int
    genes_called: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """The input of a run, as `load` gives it. These three attributes are public.

    Attributes
    ----------
    species : tuple of str
        The names of the species, sorted.
    counts : dict of str to int
        The number of genes of each species, after isoforms were merged.
    report : ImportReport
        What was repaired or skipped: its `repairs`, `skipped`, `notes` and `warnings`.

    Examples
    --------
    >>> import paraphylo
    >>> dataset = paraphylo.load(paraphylo.example_path())
    >>> dataset
    <Dataset of 10 species, 2,151 genes, 9,744 ortholog pairs>
    >>> dataset.report.warnings
    ()
    """

    # There is at least one of `relation`, `proteins` (one upper-case sequence per gene), `hits` and
    # `gene_trees` (as written, with events only where the file gave them). `paths` and `options` are what
    # `load` was called with. `species_found` holds (name, genes) before renaming and leaving out; a genome
    # left unread has 0 genes.
    genes: Genes
    relation: Relation | None = None
    proteins: tuple[str, ...] | None = None
    genomes: tuple[Genome, ...] = ()
    hits: Hits | None = None
    gene_trees: Forest | None = None
    report: ImportReport = field(default_factory=ImportReport)
    sources: tuple[Source, ...] = ()
    paths: tuple[str, ...] = ()
    options: ImportOptions = field(default_factory=ImportOptions)
    species_found: tuple[tuple[str, int], ...] = ()

    @property
    def species(self) -> tuple[str, ...]:
        return self.genes.species

    @property
    def counts(self) -> dict[str, int]:
        return dict(zip(self.species, self.genes.counts.tolist(), strict=True))

    def contents(self) -> list[str]:
        """How much there is of each thing, such as ``12 gene trees``."""
        held = ((self.relation, "ortholog pair"), (self.hits, "hit"), (self.gene_trees, "gene tree"))
        return [
            f"{len(self.species):,} species",
            counted(len(self.genes), "protein" if self.proteins else "gene"),
            *(counted(len(content), noun) for content, noun in held if content is not None),
        ]

    def __repr__(self) -> str:
        return f"<Dataset of {', '.join(self.contents())}>"
