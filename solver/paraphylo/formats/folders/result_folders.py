"""The folders that known programs and databases leave, in which most files need not even be opened."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from paraphylo.formats.report import Report
from paraphylo.formats.species.naming import is_sequence_name, unpacked_name
from paraphylo.formats.text.input_file import InputFile

OUR_PAIRS = "edited_orthology.tsv"

_Entries = dict[PurePath, set[str]]
"""The names in each folder."""


@dataclass(frozen=True)
class _Layout:
    """A folder in which a name matches `sign` is this program's, and names that match `own` are by-products.

    Of `wanted`, the first that is there is kept and the others are by-products too. If both patterns have a
    group, a by-product must share it with a sign. `advice` is for when the input holds nothing else.
    """

    program: str
    sign: str
    own: str
    wanted: tuple[str, ...] = ()
    advice: str = ""


_ORTHOFINDER = (
    r"Orthogroups|WorkingDirectory|Species_Tree|Orthogroup_Sequences|Single_Copy_Orthologue_Sequences"
    r"|Comparative_Genomics_Statistics|Gene_Duplication_Events|Phylogenetic_Hierarchical_Orthogroups"
    r"|Phylogenetically_Misplaced_Genes|Putative_Xenologs|MultipleSequenceAlignments|Orthologues"
    r"|(?:Resolved_|Recon_)?Gene_Trees"
)
_UNFINISHED = "Load the proteomes that it was started on, or let it finish and load its {}."
_ACCESSION = r"GC[AF]_\d{9}\.\d+"
_LAYOUTS = (
    _Layout(
        "ParaPhylo",
        r"result\.paraphylo|edited_orthology\.tsv",
        r"(?:species_tree\w*|consensus_tree|branches|roots|transfers|families|genes|triples|\w+_orthology"
        r"|\w*cotrees|summary|report|result|gene_trees|orthogroup\w+|branch_events|closure)"
        r"\.(?:tsv|nwk|nhx|nex|nexus|xml|orthoxml|phyloxml|json|html|svg|paraphylo)",
        (r"edited_orthology\.tsv",),
        "Open its result.paraphylo.",
    ),
    _Layout(
        "OrthoFinder",
        _ORTHOFINDER,
        rf"{_ORTHOFINDER}|Log\.txt|Citation\.txt|Alignments|Sequences|SpeciesTree_\w+\.txt"
        r"|(?:Ortho(?:logousG|g)roups|Statistics_|SingleCopyOrthogroups).*\.(?:csv|txt)",
        ("Orthologues", "Resolved_Gene_Trees", "Recon_Gene_Trees", "Gene_Trees"),
        "This OrthoFinder run has neither orthologs nor gene trees, and groups do not say which genes are "
        "paralogs. " + _UNFINISHED.format("Orthologues folder"),
    ),
    _Layout(
        "OrthoFinder",
        r"SequenceIDs\.txt|SpeciesIDs\.txt",
        r"Species\d+\.fa|Blast\d+_\d+\.txt|diamondDB.*|BlastDB.*|\w+IDs\.txt|\w+_ids(?:\.txt)?|clusters_.*"
        r"|\w+_graph\.txt|Distances\w*|pickle|SpeciesTree\w*\.txt|dependencies|OGsAll\.tsv|N\d+\.\w+",
        advice="These are OrthoFinder's working files, in which species and genes are numbers. "
        + _UNFINISHED.format("Orthologues folder"),
    ),
    _Layout(
        "SonicParanoid",
        "orthologs_db|merged_tables",
        r"orthologs_db|merged_tables|alignments|arch_orthology|seqs_dbs|mmseqs\w*|snapshot\.tsv",
        ("runs",),
        "This SonicParanoid run has only its working files. " + _UNFINISHED.format("runs folder"),
    ),
    _Layout(
        "SonicParanoid",
        r"species_to_species_orthologs|ortholog_groups|run[._]info\.txt",
        r"ortholog_groups|aux|run[._]info\.txt|species\.tsv|mapped_input|ortholog_relations",
        ("species_to_species_orthologs", "pairwise_orthologs"),
        "This SonicParanoid run has no tables of pairs. "
        + _UNFINISHED.format("species_to_species_orthologs"),
    ),
    _Layout("OMA", r"parameters\.drw|DB", r"Cache|parameters\.drw"),
    _Layout(
        "OMA",
        r"PairwiseOrthologs|Map-SeqNum-ID\.txt|HierarchicalGroups\.orthoxml",
        r"Map-SeqNum-ID\.txt|Orthologous(?:Groups|Matrix|Pairs).*|Hierarchical.*|HOG.*|Phyletic.*|\w+SpeciesTree\.nwk"
        r"|Pairwise.*|Esprit.*|gene_function\..*|used_splicing_variants\.txt|.*\.html|Stable.*",
        ("PairwiseOrthologs", r"HierarchicalGroups\.orthoxml"),
        "This OMA run has only groups. " + _UNFINISHED.format("PairwiseOrthologs folder"),
    ),
    _Layout(
        "FastOMA",
        r"FastOMA_HOGs\.orthoxml|RootHOGs(?:\.tsv|Fasta)|hogmap",
        r"OrthologousGroups(?:\.tsv|Fasta)|RootHOGs(?:\.tsv|Fasta)|hogmap|stats|temp_output|report\.\w+"
        r"|phylostratigraphy\.html|species_tree\w*\.nwk",
        (r"FastOMA_HOGs\.orthoxml", r"orthologs\.tsv"),
        "This FastOMA run has only groups. " + _UNFINISHED.format("FastOMA_HOGs.orthoxml"),
    ),
    _Layout("Broccoli", "dir_step4", "dir_step[123]", ("dir_step4",)),
    _Layout("Proteinortho", "proteinortho_cache.*", "proteinortho_cache.*"),
    _Layout(
        "Proteinortho",
        r"(.+)\.proteinortho-graph",
        r"(.+?)\.(?:(?:blast|poff|ffadj)-graph.*|proteinortho(?:\..+|-graph\..+)?|poff(?:\..+)?|removed_.*|info"
        r"|descriptions)",
    ),
    _Layout(
        "GeneRax",
        r"reconciliations|gene_optimization_\d+|startingGeneTrees|generax\.log",
        r"reconciliations|gene_optimization_\d+|startingGeneTrees|raxml_light_\d+|species_trees|stats\.txt"
        r"|per_species_\w+\.txt|perSpecies\w+\.txt|fractionMissing\.txt|proposals",
        ("reconciliations/.*_reconciliated.nhx", "results"),
    ),
    _Layout(
        "GeneRax",
        r"(.+)_reconciliated\.nhx",
        r"(.+?)_(?:reconciliated\.xml|events\.newick|(?:speciesE|e)ventCounts\.txt|transfers\.txt|orthogroups.*)",
    ),
    _Layout(
        "IQ-TREE",
        r"(.+)\.treefile",
        r"(.+?)\.(?:contree|bionj|ufboot|boottrees|iqtree|mldist|ckp|model|splits\.nex|uniqueseq\.phy|parstree"
        r"|best_(?:scheme|model).*|state|m?l?rate|sitelh|treels|trees|varsites\.phy)",
    ),
    _Layout("RAxML-NG", r"(.+)\.raxml\.bestTree", r"(.+)\.raxml\.(?!bestTree$).+"),
    _Layout("RAxML", r"RAxML_bestTree\.(.+)", r"RAxML_(?!bestTree)\w+\.(.+?)(?:\.RUN\.\d+)?"),
    _Layout(
        "Prokka or Bakta",
        r"(.+?)\.(?:tbl|sqn|ffn|hypotheticals\.faa)",
        r"(.+?)\.(?:tbl|sqn|err|val|txt|tsv|json|png|svg|inference\.tsv|hypotheticals\.tsv)",
    ),
    _Layout(
        "NCBI",
        rf"dataset_catalog\.json|assembly_data_report\.jsonl|sequence_report\.jsonl|{_ACCESSION}_.+",
        rf"dataset_catalog\.json|data_summary\.tsv|sequence_report\.jsonl|annotation_hashes\.txt|README.*"
        r"|assembly_status\.txt|Evidence_alignments|Gnomon_models|RefSeq_transcripts_alignments"
        rf"|Annotation_comparison|RNASeq_coverage_graphs|{_ACCESSION}_.*_(?:assembly_(?:structure|(?:stats|regions)\.txt)"
        r"|feature_(?:table|count)\.txt|genomic_gaps\.txt|(?:ani|fcs)_\w+\.t\w+|gene_\w+\.\w+|rm\.(?:out|run))",
    ),
    _Layout(
        "UniProt", r"(UP\d{9}_\d+)\.fasta", r"(UP\d{9}_\d+)(?:_\w+)?\.(?:dat|xml|gene2acc|idmapping|miss)"
    ),
)
_PROSE = re.compile(
    r"(readme|licen[cs]e|changelog|citation|notes?|checksums|md5(sums?|checksums)?|uncompressed_checksums)"
    r"([._-].*)?|.*\.(log|md5|sha256)|log\.txt|nohup\.out|slurm-\d+\.out",
    re.IGNORECASE,
)
_NO_DATA = re.compile(
    r".*\.(md|rst|sh|py|r|rmd|ipynb|pl|nf|smk|ya?ml|toml|fai|gzi|len|dmnd|p(hr|in|sq|js))", re.IGNORECASE
)
_MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec"


def without_by_products(
    files: Sequence[InputFile], report: Report, is_chosen: Callable[[PurePath], bool]
) -> list[InputFile]:
    """`files` without notes and by-products. What was given by itself stays, as does what `is_chosen`."""
    entries: _Entries = defaultdict(set)
    for file in files:
        path = file.path
        while path.name and path.name not in entries[path.parent]:
            entries[path.parent].add(path.name)
            if path == file.top:
                break
            path = path.parent
    tops = {file.top for file in files}
    unwanted: dict[PurePath, str] = {}
    runs: defaultdict[tuple[str, PurePath], list[PurePath]] = defaultdict(list)
    for folder, names in entries.items():
        for name in names:
            is_given = folder / name in tops
            if folder / name not in entries and not is_sequence_name(name):
                if _PROSE.fullmatch(name) and not (is_given and len(files) == 1):
                    unwanted[folder / name] = "notes or a log"
                elif _NO_DATA.fullmatch(name) and not is_given:
                    unwanted[folder / name] = "notes, a script or an index"
        if len(names) > 1 or folder / min(names) not in tops:
            for layout in _LAYOUTS:
                unwanted.update(_by_products(layout, folder, entries, runs, report))
            unwanted.update(_copies(folder, entries))
    unwanted.update(_older_runs(runs, entries, report))
    return (
        [file for file in files if not _skipped(file, unwanted, report, is_chosen)]
        if unwanted
        else list(files)
    )


def _skipped(
    file: InputFile, unwanted: dict[PurePath, str], report: Report, is_chosen: Callable[[PurePath], bool]
) -> bool:
    places = (path for path in (*reversed(file.path.parents), file.path) if path in unwanted)
    place = next((path for path in places if not is_chosen(path)), None)
    if place is None or is_chosen(file.path):
        return False
    report.skip(str(place), unwanted[place])
    return True


def _by_products(
    layout: _Layout,
    folder: PurePath,
    entries: _Entries,
    runs: defaultdict[tuple[str, PurePath], list[PurePath]],
    report: Report,
) -> Iterator[tuple[PurePath, str]]:
    is_sign = re.compile(layout.sign).fullmatch
    names = {name: unpacked_name(name) for name in entries[folder]}
    signs = {found.groups() for plain in names.values() if (found := is_sign(plain))}
    if not signs or (layout.program == "ParaPhylo" and "summary.json" not in names):
        return
    wanted = [
        name for pattern in layout.wanted for name in sorted(names) if _is_at(pattern, folder / name, entries)
    ]
    # The trees of an unfinished run may be few, and the proteomes give all.
    if (
        wanted
        and wanted[0].endswith("Gene_Trees")
        and "WorkingDirectory" in names
        and _has_genomes(folder, entries)
    ):
        wanted = []
    if wanted[:1] in (["Orthologues"], ["species_to_species_orthologs"]) and folder.parent.name in (
        "OrthoFinder",
        "runs",
    ):
        runs[layout.program, folder.parent].append(folder / wanted[0])
    if not wanted and layout.advice:
        report.advice.setdefault(str(folder), layout.advice)
    reason = f"other {layout.program} output" + (f"; {wanted[0]} is read" if wanted else "")
    for name, plain in names.items():
        found = re.fullmatch(layout.own, plain)
        if name not in wanted[:1] and (name in wanted or (found and found.groups() in signs)):
            yield folder / name, reason


def _is_at(pattern: str, path: PurePath, entries: _Entries) -> bool:
    """Whether `path` fits `pattern`, which after a slash may ask for something inside."""
    own, _, inside = pattern.partition("/")
    if not re.fullmatch(own, unpacked_name(path.name)):
        return False
    return not inside or any(re.fullmatch(inside, name) for name in entries.get(path, ()))


def _has_genomes(folder: PurePath, entries: _Entries) -> bool:
    return any(is_sequence_name(name) for above in folder.parents for name in entries.get(above, ()))


def _copies(folder: PurePath, entries: _Entries) -> Iterator[tuple[PurePath, str]]:
    """What OrthoFinder's primary_transcript.py has reduced, and the copies that Nextflow works on."""
    reduced = entries.get(folder / "primary_transcripts", set())
    for name in entries[folder] if reduced else ():
        if is_sequence_name(name) and unpacked_name(name) in reduced:
            yield folder / name, "its copy in primary_transcripts is read"
    if any(re.fullmatch("[0-9a-f]{2}", name) for name in entries.get(folder / "work", ())):
        tasks = (
            name for part in entries[folder / "work"] for name in entries.get(folder / "work" / part, ())
        )
        if any(re.fullmatch("[0-9a-f]{30}", name) for name in tasks):
            yield folder / "work", "Nextflow's working files"


def _older_runs(
    runs: dict[tuple[str, PurePath], list[PurePath]], entries: _Entries, report: Report
) -> Iterator[tuple[PurePath, str]]:
    """Of several runs, the one with most species is read, and of equals the last by its name."""

    def rank(tables: PurePath) -> tuple[int, int, str]:
        month = re.fullmatch(r"Results_([A-Z][a-z]{2})\d\d.*", tables.parent.name)
        return len(entries.get(tables, ())), _MONTHS.find(month[1]) if month else -1, tables.parent.name

    for (program, _), places in runs.items():
        *others, best = sorted(places, key=rank)
        if others:
            report.warn(
                f"There are {len(places)} {program} runs, and {best.parent.name} was read. For another, load "
                "its folder alone."
            )
        yield from ((tables.parent, f"another {program} run") for tables in others)
