"""Ensembl Compara's homologies table."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

from paraphylo.formats.collector import Collector, Format, Kind
from paraphylo.formats.report import listed
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head, Row, key

_COLUMNS = ("homology_type", "species", "gene_stable_id", "homology_species", "homology_gene_stable_id")


def _header(head: Head) -> Row | None:
    return head.header(lambda keys: "homologygenestableid" in keys or "homologytype" in keys)


def _read(files: Sequence[InputFile], into: Collector) -> None:
    compared: set[tuple[str, str]] = set()
    for file in into.each(files):
        head = Head(file)
        header = _header(head)
        assert header is not None
        keys = [key(cell) for cell in header.cells]
        if missing := [name for name in _COLUMNS if key(name) not in keys]:
            remedy = "Give a homologies.tsv of Ensembl Compara, with its header."
            raise file.error(f"The Ensembl table has no column {listed(missing)}.", remedy, header.line)
        for block in head.table(header, len(keys)).blocks([keys.index(key(name)) for name in _COLUMNS]):
            wanted = [kind.lower().startswith("ortholog") for kind in block.columns[0]]
            into.report.count("paralog and other homology rows left out", wanted.count(False))
            species_a, genes_a, species_b, genes_b = (list(compress(c, wanted)) for c in block.columns[1:])
            into.add_pairs(into.mention(species_a, genes_a), into.mention(species_b, genes_b))
            compared.update(zip(species_a, species_b, strict=True))
    into.species_stated = True
    into.report.warn_circular("Ensembl's orthologs")
    _warn_if_partial(compared, into)


def _warn_if_partial(compared: set[tuple[str, str]], into: Collector) -> None:
    """Ensembl stores each pair once, in the file of either genome."""
    own = {species for species, _ in compared}
    others = sorted({species for _, species in compared} - own)
    # A complete table can leave one species without rows of its own, but then all pairs of species occur.
    if len(others) > 1 or (others and len(own) == 1):
        into.report.warn(
            f"The Ensembl input has no rows from the files of {listed(others)}. One genome's file lacks "
            "some of its pairs, and missing pairs look like duplications: load the file of every species "
            "that you keep, or the table of all genomes."
        )


HOMOLOGIES = Format("Ensembl homologies", Kind.PAIRS, _header, _read)
