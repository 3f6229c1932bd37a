import random

import pytest

from paraphylo.formats.genomes.isoforms import agreement
from tests.solver.formats.helpers import fasta, genbank, protein, read, said, tsv

LONG = protein(0, 200)
SPLICED = LONG[:70] + LONG[100:]


def mutated(sequence, share, seed=0):
    places = set(random.Random(seed).sample(range(len(sequence)), round(share * len(sequence))))
    return "".join(("A" if old != "A" else "C") if i in places else old for i, old in enumerate(sequence))


def kept(write, *records, **options):
    return read(write("A.faa", fasta(*records)), **options).genes.ids


BY_NAME = [
    ("a gene=abc", "b gene=abc"),
    ("a [gene=abc] [protein=x]", "b [gene=abc] [protein=x]"),
    ("sp|P00001|X_AUS X OS=Aus GN=abc PE=1", "tr|Q00002|Y_AUS X OS=Aus GN=abc PE=1"),
    ("K1.1 pump subunit isoform 1 [Aus]", "K2.1 pump subunit isoform 2 [Aus]"),
]


@pytest.mark.parametrize(("long", "short"), BY_NAME)
def test_a_name_joins_isoforms_but_not_paralogs(write, long, short):
    assert kept(write, (short, SPLICED), (long, LONG)) == (long.split()[0],)
    for other in (protein(1), mutated(SPLICED, 0.35), mutated(SPLICED, 0.1)):
        assert len(kept(write, (short, other), (long, LONG))) == 2


@pytest.mark.parametrize(
    ("long", "short"),
    [
        ("w1 transcript=w1 gene=W", "w2 transcript=w2 gene=W"),
        ("ENSP1.1|ENST1.1|ENSG7.2|-|-|AB-201|AB|200", "ENSP2.1|ENST2.1|ENSG7.2|-|-|AB-202|AB|60"),
        ("FUN_1-T1.p1", "FUN_1-T2.p1"),
    ],
)
def test_a_locus_joins_isoforms_whatever_their_sequences(write, long, short):
    assert kept(write, (short, protein(1)), (long, LONG)) == (long.split()[0],)


def test_refseqs_identical_variants_are_one_gene(write):
    records = [(f"XP_{i}.1 kinase [Aus]", LONG) for i in range(3)]
    others = [("XP_7.1 kinase [Aus]", mutated(LONG, 0.1)), ("XP_8.1 kinase 2 [Aus]", LONG)]
    assert kept(write, *records, *others) == ("XP_0.1", "XP_7.1", "XP_8.1")


def test_a_bacteriums_identical_copies_stay(write):
    records = [(f"NP_{i}.1 enzyme {i}", protein(i)) for i in range(60)]
    assert len(kept(write, *records, ("NP_99.1 enzyme 0", protein(0)))) == 61


def cds(tags):
    return "c", "x", "CDS", 1, 9, ".", "+", 0, tags


@pytest.mark.parametrize(
    "rows",
    [
        [cds(f"ID=cds-p{i};Parent=rna-{i};Dbxref=GeneID:5;protein_id=p{i}") for i in (1, 2)],
        [cds(f"ID=cds-p{i};Parent=gene-g;protein_id=p{i}") for i in (1, 2)],
        [cds(f'gene_id "g"; transcript_id "t{i}"; protein_id "p{i}";') for i in (1, 2)],
        [cds(f'gene_id "g"; transcript_id "p{i}";') for i in (1, 2)],
    ],
    ids=["no mRNA rows", "under the gene", "GTF", "GTF of transcripts"],
)
@pytest.mark.parametrize("name", ["A.gff3", "A.release9.gtf", "genes_v2.gff"])
def test_an_annotation_joins_isoforms(write, tmp_path, rows, name):
    write("A.faa", fasta(("p1", LONG), ("p2", protein(1)), ("p3", protein(2))))
    write(name, tsv(*rows))
    assert read(tmp_path).genes.ids == ("p1", "p3")


def test_an_annotation_never_undoes_a_merge(write, tmp_path):
    write("A.faa", fasta(("XP_1 x isoform X1", LONG), ("XP_2 x isoform X2", SPLICED)))
    write("A.gff", tsv(*(cds(f"Parent=rna-{i};protein_id=XP_{i}") for i in (1, 2))))
    assert read(tmp_path).genes.ids == ("XP_1",)


def test_unmarked_isoforms_are_merged_on_request_and_paralogs_are_not(write):
    genes = [protein(seed, 200) for seed in range(6)]
    records = [(f"g{i}x", gene) for i, gene in enumerate(genes)]
    records += [(f"p{i}x", mutated(gene, 0.02)) for i, gene in enumerate(genes)]
    assert not read(write("A.faa", fasta(*records))).report.unmerged
    records += [(f"s{i}x", gene[:70] + gene[100:]) for i, gene in enumerate(genes)]
    records += [(f"t{i}x", gene[:130]) for i, gene in enumerate(genes)]
    path = write("A.faa", fasta(*records))
    offered, merged = read(path), read(path, merge_similar=True)
    assert offered.report.unmerged == ("A",) and said(offered.report.warnings, "--merge-similar")
    assert {gene[0] for gene in merged.genes.ids} == {"g", "p"} and len(merged.genes) == 12
    assert merged.report.repairs == {"unmarked isoforms merged by their sequences": 12}
    assert read(write("A.faa", fasta(*records[::-1])), merge_similar=True).genes.ids == merged.genes.ids


def test_identical_proteins_of_two_named_genes_are_never_merged(write):
    assert len(kept(write, ("a gene=G1", LONG), ("b gene=G2", LONG), merge_similar=True)) == 2


@pytest.mark.parametrize("seed", range(10))
def test_agreement_matches_a_comparison_by_position(seed):
    other = mutated(LONG, 0.04, seed)
    runs = [len(run) for run in "".join("= "[a != b] for a, b in zip(LONG, other, strict=True)).split()]
    found = agreement(other, LONG)
    assert (found.identical, found.longest) == (sum(run for run in runs if run >= 8), max(runs))
    assert sum(run >= 8 for run in runs) - 1 <= found.substitutions <= 8


@pytest.mark.parametrize(
    ("header", "symbols"),
    [
        ("p [gene=rpoB] [locus_tag=MALK_3830] [protein=x]", "rpoB MALK_3830"),
        ("p pep chromosome:G:1:5:9:1 gene:MALK_3830 transcript:t gene_symbol:rpoB", "rpoB MALK_3830"),
        ("sp|P1|X_ECOLI Chaperone OS=Escherichia coli GN=dnaK PE=1", "dnaK"),
        ("ENSP1.1|ENST1.1|ENSG7.2|-|-|AB-201|AB|200", "AB ENSG7.2"),
    ],
)
def test_symbols_and_locus_tags_are_kept(write, header, symbols):
    assert read(write("A.faa", fasta((header, LONG), ("z", protein(1))))).genes.symbols == (symbols, "")


def test_genbank_gives_symbols_also_to_the_proteins_beside_it(write, tmp_path):
    tags = ('gene="rpoB"', 'locus_tag="L_1"', 'protein_id="WP_1"', 'translation="MK"')
    assert read(write("A.gbk", genbank([("1..6", *tags)], "ATGAAATAA"))).genes.symbols == ("rpoB L_1",)
    write("A.faa", fasta(("WP_1", LONG)))
    assert read(tmp_path).genes.symbols == ("rpoB L_1",)
