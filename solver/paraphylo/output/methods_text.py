"""A methods paragraph and its references, ready to paste into a paper."""

from __future__ import annotations

import re

import numpy as np

from paraphylo.methods.neighbour_joining import _EXACT_UP_TO as EXACT_UP_TO
from paraphylo.model.fit import TreeFit
from paraphylo.model.result import Result
from paraphylo.output.summary import summarise
from paraphylo.settings import MethodName
from paraphylo.words import amount, counted, listing, percent, share

PAPER = (
    "Hellmuth M, Wieseke N, Lechner M, Lenhof H-P, Middendorf M, Stadler PF (2015). Phylogenomics with "
    "paralogs. PNAS 112(7):2058."
)
_PRODIGAL = (
    "Hyatt D, Chen G-L, LoCascio PF, Land ML, Larimer FW, Hauser LJ (2010). Prodigal: prokaryotic gene "
    "recognition and translation initiation site identification. BMC Bioinformatics 11:119."
)
_DIAMOND = (
    "Buchfink B, Reuter K, Drost H-G (2021). Sensitive protein alignments at tree-of-life scale using "
    "DIAMOND. Nature Methods 18:366–368."
)
_JOINING = (
    "Saitou N, Nei M (1987). The neighbor-joining method: a new method for reconstructing phylogenetic "
    "trees. Molecular Biology and Evolution 4:406–425."
)
_ASTRAL_PRO = (
    "Zhang C, Scornavacca C, Molloy EK, Mirarab S (2020). ASTRAL-Pro: quartet-based species-tree inference "
    "despite paralogy. Molecular Biology and Evolution 37:3292–3307."
)
_PYRODIGAL = (
    "Larralde M (2022). Pyrodigal: Python bindings and interface to Prodigal, an efficient method for gene "
    "prediction in prokaryotes. Journal of Open Source Software 7(72):4296."
)
_PROTEINORTHO = (
    "Lechner M, Findeiß S, Steiner L, Marz M, Stadler PF, Prohaska SJ (2011). Proteinortho: detection of "
    "(co-)orthologs in large-scale analysis. BMC Bioinformatics 12:124."
)
_STRIDE = (
    "Emms DM, Kelly S (2017). STRIDE: species tree root inference from gene duplication events. Molecular "
    "Biology and Evolution 34:3267–3278."
)
_REFERENCES = (_STRIDE, PAPER, _PRODIGAL, _PYRODIGAL, _DIAMOND, _PROTEINORTHO, _JOINING, _ASTRAL_PRO)

_TREES = {
    "build": "by BUILD",
    "fewest-vertices": "with the fewest inner vertices",
    "fewest-triples": "that displays the fewest triples",
}


def methods_paragraph(result: Result) -> str:
    summary = summarise(result)
    sentences = [
        f"We analysed {summary['genes']:,} genes of {summary['species']:,} species with ParaPhylo "
        f"{result.version} (method {result.method}, seed {result.settings.seed}), which builds on the "
        "approach of Hellmuth et al. (2015).",
        *_gene_calls(result),
        _orthology(result),
    ]
    if result.curation:
        sentences.append("The input was curated, as recorded in the project file.")
    if summary["filled_pairs"]:
        sentences.append(
            f"We added {counted(summary['filled_pairs'], 'pair')} that had probably been missed."
        )
    proof = "proven minimal"
    if summary["unproven_families"]:
        proof = f"best found; lower bound {amount(summary['edit_lower_bound'])}"
    sentences += [
        f"The orthology graphs of {summary['families']:,} gene families were edited to cographs at a total "
        f"cost of {amount(summary['edit_cost'])} ({proof}).",
        *_gene_trees(result),
    ]
    if (fit := result.fit) is None:
        return " ".join([*sentences, "No family gave a triple, so no tree was inferred."])
    if fit.quartets_kept is None:
        sentences += _from_triples(result, fit, summary["informative_families"])
    else:
        sentences += _from_quartets(fit)
    return " ".join([*sentences, *_root(result), *_bootstrap(result)])


def references(result: Result) -> list[str]:
    """Those that the paragraph cites."""
    cited = re.findall(r"(\w+)(?: et al\.| and \w+)? \(?(\d{4})[;)]", methods_paragraph(result))
    return sorted(
        text
        for text in _REFERENCES
        if any(text.startswith(f"{name} ") and f"({year})" in text for name, year in cited)
    )


def _gene_calls(result: Result) -> list[str]:
    count = sum(genome.genes_called for genome in result.dataset.genomes)
    sentence = (
        f"The genes of {count:,} species were predicted with Prodigal (Hyatt et al. 2010), through Pyrodigal "
        "(Larralde 2022)."
    )
    return [sentence] if count else []


def _orthology(result: Result) -> str:
    dataset, settings, hits = result.dataset, result.settings, result.dataset.hits
    formats = ", ".join(dict.fromkeys(source.format for source in dataset.sources)) or "given in memory"
    if dataset.relation is not None:
        credit = "; Lechner et al. 2011" if "proteinortho" in formats.lower() else ""
        return f"Ortholog pairs were taken from the input ({formats}{credit})."
    if dataset.gene_trees is not None or hits is None:
        return "Orthologs were the genes that a speciation parts in the gene trees of the input."
    program = hits.program + (", Buchfink et al. 2021" if "diamond" in hits.program.lower() else "")
    if not hits.exhaustive:
        search = (
            "a protein search that compared each proteome with its nearest relatives and a few others, and "
            "then all genes within each family"
        )
    else:
        search = (
            "the search results given" if dataset.proteins is None else "an all-against-all protein search"
        )
    similarity, connectivity = result.similarity, result.connectivity
    split = f"split at an algebraic connectivity of {connectivity:g}" if connectivity else "not split"
    missed = ""
    if settings.search_dna and dataset.genomes:
        missed = f" The DNA of {len(dataset.genomes):,} species was searched for unannotated orthologs."
    return (
        "Orthologs were adaptive reciprocal best hits, found by the procedure of Proteinortho (Lechner et "
        f"al. 2011) in {search} ({program + '; ' if program else ''}"
        f"E-value {settings.evalue:g}, identity {settings.identity:.0%}, coverage {settings.coverage:.0%}, "
        f"similarity {similarity:g}), and families were {split}.{missed}"
    )


def _gene_trees(result: Result) -> list[str]:
    if result.method != MethodName.COMBINED or result.dataset.gene_trees is not None:
        return []
    sentences = [
        "A neighbour-joining tree (Saitou and Nei 1987) was built for each family of three or more species "
        "from the negative logarithms of the relative bit scores."
    ]
    if large := np.count_nonzero((result.table.genes > EXACT_UP_TO) & (result.table.species >= 3)):
        sentences.append(
            f"In the {counted(int(large), 'family', 'families')} of more than {EXACT_UP_TO} genes, a faster "
            f"heuristic joined all mutually best neighbours at once until at most {EXACT_UP_TO} "
            "subtrees were left."
        )
    return sentences


def _from_triples(result: Result, fit: TreeFit, informative: int) -> list[str]:
    source = "the speciations of the cotrees"
    if result.method == MethodName.ROBUST:
        source += ", each weighted by the credibility of the duplication that gives it"
    elif result.method == MethodName.COMBINED:
        source = "gene trees that were rooted by the fewest duplications and losses (Zhang et al. 2020)"
    settings = result.settings
    proof = "proven optimal" if fit.proven else f"best found; upper bound {amount(fit.weight_bound)}"
    return [
        f"Species triples were read from {source}.",
        f"Of the {'' if settings.weighted else 'unweighted '}triples from {informative:,} informative "
        f"families, a consistent set of weight {amount(fit.weight_kept)} was kept ({proof}), and the rooted "
        f"species tree is its least resolved tree {_TREES[settings.tree]}"
        f"{'' if fit.resolution_proven else ' (best found)'}, with overall support s = {share(fit.support)}.",
    ]


def _from_quartets(fit: TreeFit) -> list[str]:
    proof = "proven optimal" if fit.proven else f"best found; at most {percent(fit.gap)} below the optimum"
    return [
        "The unrooted species tree is the one that agrees with the most quartets of orthologs in the gene "
        f"trees, counted as in ASTRAL-Pro (Zhang et al. 2020); it keeps {fit.quartets_kept:,} ({proof}).",
        "Branches whose three resolutions were equally frequent were collapsed, and the others were also "
        "checked against the paralogs alone.",
    ]


def _root(result: Result) -> list[str]:
    if result.branches is None:
        return []
    if result.branches.root_given:
        names = result.settings.outgroup
        return [f"The root was not inferred, but placed beside the outgroup {listing(names, len(names))}."]
    if result.fit and result.fit.quartets_kept is not None:
        sought = (
            "The root was sought from duplications that are beyond doubt, after STRIDE (Emms and Kelly 2017)."
        )
        return [sought, result.branches.root_basis]
    return [result.branches.root_basis]


def _bootstrap(result: Result) -> list[str]:
    if result.bootstrap is None:
        return []
    unit = "components of the edited orthology graphs"
    if result.settings.bootstrap_by == "triple":
        unit = "species triples"
    elif result.method == MethodName.COMBINED:
        unit = "orthologous parts of the gene trees"
        if result.fit and result.fit.quartets_kept is not None and not result.fit.root_given:
            unit += ", and for the root, of the duplications"
    return [f"Bootstrap values come from {result.settings.bootstrap:,} resamplings of the {unit}."]
