"""The report: one HTML page with no script, and nothing to load from elsewhere."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from html import escape
from string import Template
from typing import Any

from paraphylo.figures.plots.overview import overview_scenes
from paraphylo.figures.svg import to_svg
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.files import resource_path
from paraphylo.model.branches import Verdict
from paraphylo.model.families import family_name
from paraphylo.model.result import Result
from paraphylo.output.command import repeat_command
from paraphylo.output.methods_text import methods_paragraph, references
from paraphylo.output.plain import call_words, key_numbers
from paraphylo.output.trees import species_tree_svg, species_tree_text
from paraphylo.settings import OF_THIS_COMPUTER, OPTIONS
from paraphylo.words import amount, listing, probability, share, species_listing

_NAMES_SHOWN = 6
_ROOTS_SHOWN = 5
_TRANSFERS_SHOWN = 10


def report_html(result: Result, styles: dict[str, Any] | None = None) -> str:
    page = Template(resource_path("report.html").read_text(encoding="utf-8"))
    sections = (f"<h2>{title}</h2>\n{body}" for title, body in _sections(result, styles))
    title = f"Species tree of {len(result.fit.tree.leaves())} species" if result.fit else "No species tree"
    return page.substitute(title=title, version=escape(result.version), sections="\n".join(sections))


def _sections(result: Result, styles: dict[str, Any] | None) -> Iterator[tuple[str, str]]:
    if result.fit:
        yield "Tree", f'<figure class="tree">{species_tree_svg(result, styles)}</figure>'
    else:
        yield "Why there is no tree", _tag("p", result.no_tree_reason)
    yield "Key numbers", _definitions([*key_numbers(result), ("Why this method", result.method_reason)])
    if result.warnings:
        yield "Warnings", f'<ul class="warnings">{_tags("li", result.warnings)}</ul>'
    if result.notes:
        yield "Notes", f"<ul>{_tags('li', result.notes)}</ul>"
    if result.fit:
        yield "Branches", _branches(result)
        yield "Root", _roots(result)
    if result.history and result.history.transfers:
        yield "Families in conflict with the tree", _transfers(result)
    scenes = overview_scenes(result, TreeStyle.from_json((styles or {}).get("tree")))
    plots = "".join(
        f"<figure>{_tag('figcaption', name)}{to_svg(scene)}</figure>" for name, scene in scenes.items()
    )
    yield "Overview", f'<div class="plots">{plots}</div>'
    yield "Methods", _tag("p", methods_paragraph(result)) + f"<ul>{_tags('li', references(result))}</ul>"
    yield "To repeat this run", _tag("pre", repeat_command(result)) + _provenance(result)


def _branches(result: Result) -> str:
    fit, branches, bootstrap = result.fit, result.branches, result.bootstrap
    assert fit and branches
    header = ["Clade", "Confidence", "Call", "Support s_v", "Families", "Paralogs alone"]
    rows = [
        [
            species_listing(fit.tree.leaves(node), result.genes.species, _NAMES_SHOWN),
            probability(branches.confidence[node]),
            call_words(branches.doubt(node)),
            share(fit.clade_support[node]),
            _score(branches.families_for[node], branches.families_against[node]),
            f"{Verdict(branches.verdict[node]).words},\u00a0"
            + _score(branches.paralogs_for[node], branches.paralogs_against[node]),
            *([share(bootstrap.frequency[node])] if bootstrap else []),
        ]
        for node in fit.tree.clades()
    ]
    note = (
        "Confidence weighs how far the evidence for a clade leads its rivals, and how much there is of it. "
        "Support s_v is the share of the evidence that agrees with it: 1 is no conflict and 0.33 is chance. "
        "Families are counted as for : against. The verdict of the paralogs alone also weighs how credible "
        "each duplication is."
    )
    return _tag("p", note) + _table(header + (["Bootstrap"] if bootstrap else []), rows)


def _score(favour: int, oppose: int) -> str:
    return f"{favour:,}\u00a0:\u00a0{oppose:,}"


def _roots(result: Result) -> str:
    assert result.branches
    rows = [
        (
            species_listing(root.side, result.genes.species, _NAMES_SHOWN),
            amount(root.weight),
            probability(root.support),
            probability(root.paralog_support),
        )
        for root in result.branches.roots[:_ROOTS_SHOWN]
    ]
    header = ["Root between the other species and", "Triple weight", "Support", "From paralogs alone"]
    return _tag("p", result.branches.root_basis) + _table(header, rows)


def _transfers(result: Result) -> str:
    assert result.history
    candidates, genes = result.history.transfers, result.genes
    rows = [
        (
            family_name(candidate.family),
            amount(candidate.conflict),
            listing(("{1} ({0})".format(*genes.name(gene)) for gene in candidate.genes), _NAMES_SHOWN),
        )
        for candidate in candidates[:_TRANSFERS_SHOWN]
    ]
    note = f"Candidates for horizontal transfer or error: the first {len(rows)} of {len(candidates):,}."
    return _tag("p", note) + _table(
        ["Family", "Conflicting triples", "Genes whose removal resolves it"], rows
    )


def _setting_words(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(value) or "none"
    return "automatic" if value is None else str(value)


def _provenance(result: Result) -> str:
    settings = [
        (OPTIONS[name].label, _setting_words(value))
        for name, value in asdict(result.settings).items()
        if name not in OF_THIS_COMPUTER
    ]
    sources = [(source.name, source.format, source.sha256) for source in result.dataset.sources]
    folded = {
        "Settings": _definitions(settings),
        "Input files": f'<div class="inputs">{_table(["File", "Format", "SHA-256"], sources)}</div>',
    }
    if result.fit:
        folded["The tree in Newick format"] = _tag("pre", species_tree_text(result))
    return "".join(f"<details><summary>{title}</summary>{body}</details>" for title, body in folded.items())


def _tag(name: str, text: str) -> str:
    """All text enters the page through here."""
    return f"<{name}>{escape(text)}</{name}>"


def _tags(name: str, texts: Iterable[str]) -> str:
    return "".join(_tag(name, text) for text in texts)


def _definitions(pairs: Iterable[tuple[str, str]]) -> str:
    return f"<dl>{''.join(_tag('dt', term) + _tag('dd', value) for term, value in pairs)}</dl>"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = "\n".join(f"<tr>{_tags('td', row)}</tr>" for row in rows)
    return f'<div class="table"><table><tr>{_tags("th", header)}</tr>\n{body}</table></div>'
