"""The twelve-column hit table of BLAST, DIAMOND and MMseqs2."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from paraphylo.cancellation import abandonable
from paraphylo.formats.collector import UNKNOWN, Collector, Format, Kind
from paraphylo.formats.relations import Numbering
from paraphylo.formats.report import listed
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head, Row, key, number, numbers
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.hits import Hits
from paraphylo.model.relation import Genes, pair_codes

_COLUMNS = {
    "query": (0, "qseqid|qacc(ver)?|query(id|accver)?"),
    "target": (1, "sseqid|sacc(ver)?|(subject|target)(id|accver)?"),
    "identity": (2, "[pf]ident|(percent|perc)?identity"),
    "query start": (6, "(q|query)start"),
    "query end": (7, "(q|query)end"),
    "target start": (8, "(s|t|subject|target)start"),
    "target end": (9, "(s|t|subject|target)end"),
    "E-value": (10, "evalue"),
    "bit score": (11, "bits|bitscore"),
}
"""The place of each column among the standard twelve, and the keys of its names in a header."""
_REMEDY = "Give the standard twelve columns (-outfmt 6)."
_STANDARD = [place for place, _ in _COLUMNS.values()]
_FIELDS = re.compile(r"^# Fields: (.*)", re.MULTILINE)


def _places(keys: list[str]) -> dict[str, int]:
    """The columns that a header names."""
    return {
        what: place
        for what, (_, names) in _COLUMNS.items()
        for place, name in enumerate(keys)
        if re.fullmatch(names, name)
    }


def _header(head: Head) -> Row | None:
    return head.header(lambda keys: "evalue" in keys and len(_places(keys)) > len(_COLUMNS) / 2)


def _columns(head: Head, header: Row | None) -> list[int]:
    """By the header, or by the comment that BLAST's -outfmt 7 has in its place, or else the standard."""
    fields = _FIELDS.search(head.text)
    names = fields[1].split(",") if fields else header.cells if header else None
    if names is None:
        return _STANDARD
    keys = [key(name) for name in names]
    places = _places(keys)
    if missing := [what for what in _COLUMNS if what not in places]:
        if len(keys) >= 12 and all(place == _COLUMNS[what][0] for what, place in places.items()):
            return _STANDARD
        cause = f"The table of hits has no column for {listed(missing)}."
        raise head.file.error(cause, _REMEDY, header.line if header else None)
    return list(places.values())


def _detect(head: Head) -> bool:
    rows = [row.cells for row in head.rows[:20]]
    fitting = sum(len(cells) >= 12 and None not in map(number, cells[2:12]) for cells in rows)
    return 2 * fitting > len(rows) or bool(_header(head) or re.match(r"# (BLASTP|DIAMOND)", head.text))


def _bare_ids(head: Head) -> list[str]:
    header = _header(head)
    places = _columns(head, header)[:2]
    return [row.cells[i] for row in head.rows if row != header for i in places if i < len(row.cells)]


def _read(files: Sequence[InputFile], into: Collector) -> None:
    for file in into.each(files):
        head = Head(file)
        first = len(into.hits.values)
        header = _header(head)
        for block in head.table(header).blocks(_columns(head, header)):
            named = zip(block.columns[2:], list(_COLUMNS)[2:], strict=True)
            identity, q_start, q_end, t_start, t_end, evalue, score = (
                numbers(cells, block.lines, file, what) for cells, what in named
            )
            if len(odd := np.flatnonzero((identity < 0) | (identity > 100) | (evalue < 0) | (score <= 0))):
                cause = "The identity, E-value or bit score is out of range."
                raise file.error(cause, _REMEDY, block.lines[odd[0]])
            spans = abs(q_end - q_start) + 1, abs(t_end - t_start) + 1
            into.hits.values.append(np.column_stack([score, evalue, identity, *spans]))
            into.hits.genes.append(np.column_stack([into.mention(UNKNOWN, ids) for ids in block.columns[:2]]))
        # MMseqs2 writes the identity as a share, and the others in per cent.
        if any(values[:, 2].max() > 1 for values in into.hits.values[first:]):
            for values in into.hits.values[first:]:
                values[:, 2] /= 100


def build_hits(
    found: Collector, numbering: Numbering, genes: Genes, proteins: Sequence[str] | None
) -> Hits | None:
    """The best alignment of each directed pair. Without proteins, a gene's length is that of its self hit.

    The scores of Proteinortho's pairs stand in only where there is nothing better: a search of the
    proteins scores the paralogs too.
    """
    is_search = bool(found.hits.genes)
    blocks = found.hits if is_search or proteins else found.pair_scores
    if not blocks.genes:
        return None
    pairs, rows = numbering.pairs(np.concatenate(blocks.genes))
    values = np.concatenate(blocks.values)[rows]
    best = abandonable(lambda: _best_rows(pair_codes(pairs), values), found.progress)
    query, target = np.ascontiguousarray(pairs[best].T)
    score, evalue, identity, query_span, target_span = (column[best] for column in values.T)
    found.progress.check()
    if proteins is None:
        length = np.full(len(genes), np.nan)
        length[query[query == target]] = query_span[query == target]
    else:
        length = np.array([len(protein) for protein in proteins], np.float64)
    if is_search:
        found.report.count("weaker alignments of the same pair left out", len(pairs) - len(best))
        _warn_if_partial(found, genes, query, target)
    coverages = np.minimum(query_span / length[query], 1), np.minimum(target_span / length[target], 1)
    program = "imported hits" if is_search else "Proteinortho"
    return Hits(query, target, score, evalue, identity, *coverages, program=program)


def _best_rows(codes: Ints, values: Floats) -> Ints:
    """In the order of `codes`. Ties go by the other values, so that the order of lines does not matter."""
    order = np.argsort(codes)
    repeated = np.diff(codes[order]) == 0
    tied = np.flatnonzero(np.append(repeated, False) | np.insert(repeated, 0, False)) if len(codes) else order
    rows = order[tied]
    order[tied] = rows[np.lexsort((*-values[rows, :1:-1].T, values[rows, 1], -values[rows, 0], codes[rows]))]
    return order[np.flatnonzero(np.diff(codes[order], prepend=-1))]


def _warn_if_partial(found: Collector, genes: Genes, query: Ints, target: Ints) -> None:
    searched = np.eye(len(genes.species), dtype=bool)
    searched[genes.species_of[query], genes.species_of[target]] = True
    if len(missing := np.argwhere(~searched)):
        a, b = (genes.species[species] for species in missing[0])
        found.report.warn(
            f"There are no hits of {a} against {b} ({len(missing):,} of {searched.size - len(searched):,} "
            "directions lack hits). Orthologs need hits both ways, from an all-against-all search."
        )


HITS = Format("tabular hits", Kind.HITS, _detect, _read, _bare_ids)
