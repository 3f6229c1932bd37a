import json
import random

import pytest
from Bio.Data import CodonTable
from Bio.Seq import Seq

from paraphylo.formats.genomes import gene_calls
from paraphylo.formats.genomes.sequences import reverse_complement, translate
from tests.solver.formats.helpers import (
    fasta,
    genbank,
    names,
    protein,
    proteins,
    read,
    refusal,
    said,
    skipped,
    zipped,
)


def coding(sequence, code=11):
    """A gene for `sequence` with few codons, as in a real genome of low GC content."""
    table = CodonTable.unambiguous_dna_by_id[code].forward_table
    codon = {table[c]: c for c in sorted(table, key=lambda c: "GCTA".index(c[2]))}
    return "".join(map(codon.get, sequence)) + "TAA"


def assembly(code, count):
    rng = random.Random(0)
    sequences = [protein(seed, 300) for seed in range(count)]
    genes = [
        "".join(rng.choices("AT", k=50)) + "TAAGGAGGTAAATT" + coding(sequence, code) for sequence in sequences
    ]
    return sequences, "".join(gene if i % 3 else reverse_complement(gene) for i, gene in enumerate(genes))


@pytest.mark.parametrize("code", [1, 4, 6, 11])
def test_translation_matches_biopython(code):
    dna = "".join(random.Random(code).choices("ACGT", k=3000))
    assert translate(dna + "ANAG", code) == str(Seq(dna).translate(code)) + "X"


CLEAN = fasta(("p1 protéine – x", "MKWVL\nDEFHI"), ("p2", "MUOXBZJ"), ("p3 looks like DNA", "GATTACA"))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "  \r\n\r\n"),
        CLEAN.rstrip(),
        "My proteins\n; a comment\n" + CLEAN.replace(">", " > "),
        CLEAN.replace("DEFHI", "defhi*").replace("BZJ", "BZJ."),
        CLEAN.replace("MKWVL", " 1 MKW--VL"),
    ],
)
def test_fasta_saved_another_way_gives_the_same_proteins(write, text):
    dataset = read(write("A.txt", text))
    assert proteins(dataset) == {"A p1": "MKWVLDEFHI", "A p2": "MUOXBZJ", "A p3": "GATTACA"}
    assert dataset.genes.descriptions == ("protéine – x", "", "looks like DNA")


def test_odd_records_are_repaired_whatever_their_order(write):
    records = [
        ("dna", "ACGT"),
        ("", "MEEF"),
        ("empty", ""),
        ("x", "MKLW"),
        ("x", "MKLW"),
        ("x", "MW"),
        ("s", "MK*L"),
    ]
    dataset = read(write("A.faa", fasta(*records)))
    assert proteins(dataset) == proteins(read(write("A.faa", fasta(*records[::-1]))))
    assert sorted(dataset.proteins) == ["ACGT", "MEEF", "MKLW", "MKXL", "MW"] and "A x#2" in names(dataset)
    assert list(dataset.report.repairs.values()) == [1] * 5


def test_a_stray_character_is_named_by_line(write):
    error = refusal(write("A.faa", fasta(("a", "MKL\n\nMKL"), ("b", "MKL\nMKL>c d"))))
    assert error.line == 7 and "joined" in error.remedy


@pytest.mark.parametrize(
    ("long", "short", "other"),
    [
        ("XP_2 titin isoform X2 [Mus]", "XP_1 titin isoform X1 [Mus]", "XP_3 actin isoform X1 [Mus]"),
        ("NP_2 titin, isoform B", "NP_1 titin, isoform A", "NP_3 titin"),
        ("P2 pep gene:G1.1 transcript:T2", "P1 pep gene:G1.1 transcript:T1", "P3 pep gene:G2.1"),
        ("TRINITY_DN1_c0_g1_i2.p1", "TRINITY_DN1_c0_g1_i1.p1", "TRINITY_DN1_c0_g2_i1.p1"),
        ("sp|P04637-2|P53_HUMAN", "sp|P04637|P53_HUMAN", "sp|P04638|X_HUMAN"),
        ("P04637-2", "P04637", "P04638"),
        ("g1.t2", "g1.t1", "g2.t1"),
        ("b [gene=tuf] [locus_tag=L1]", "a [gene=tuf] [locus_tag=L1]", "c [gene=tuf] [locus_tag=L2]"),
    ],
)
def test_isoforms_are_merged_into_the_longest(write, long, short, other):
    dataset = read(
        write("A.faa", fasta((short, protein(0, 40)), (long, protein(0, 70)), (other, protein(1))))
    )
    assert set(dataset.genes.ids) == {long.split()[0], other.split()[0]}
    assert dataset.report.repairs == {"isoforms merged into the longest": 1} and not dataset.report.warnings


def test_paralogs_of_one_product_name_stay_apart(write):
    records = [(f"XP_{g}{i} kinase isoform X{i}", protein(g, 100 - 10 * i)) for g in (1, 2) for i in (1, 2)]
    assert read(write("A.faa", fasta(*records))).genes.ids == ("XP_11", "XP_21")


def test_likely_isoforms_get_a_warning_and_a_gff_merges_them(write, tmp_path):
    write("A.faa", fasta(("AT1G1.1", protein(0, 90)), ("AT1G1.2", protein(0, 50)), ("AT1G2.1", protein(1))))
    dataset = read(tmp_path)
    assert len(dataset.genes) == 3 and said(dataset.report.warnings, "isoforms (AT1G1.2)")
    rows = (f"c\ts\tmRNA\t1\t9\t.\t+\t.\tID=AT1G1.{i};Parent=AT1G1\n" for i in (1, 2))
    write("A.gff3", "##gff-version 3\n" + "".join(rows))
    assert read(tmp_path).genes.ids == ("AT1G1.1", "AT1G2.1")


@pytest.mark.parametrize("code", [11, 4, 6])
def test_coding_sequences_are_translated_in_their_own_code(write, code):
    sequences = [protein(seed, 120) for seed in range(10)]
    records = [(f"g{i}", coding(sequence, code).lower()) for i, sequence in enumerate(sequences)]
    dataset = read(write("A.ffn", fasta(*records, ("p [pseudo=true]", "ATGTAATAA"))))
    assert list(dataset.proteins) == sequences and not dataset.genomes


def test_transcripts_give_their_longest_reading_frame(write):
    rna = reverse_complement("CCTAACTAACTAA" + coding(protein(0, 150)) + "CTTACTTACTTAC" * 3)
    dataset = read(
        write("A.fasta", fasta(("TRINITY_DN1_c0_g1_i1", rna), ("TRINITY_DN2_c0_g1_i1", "TAAC" * 30)))
    )
    assert dataset.proteins == (protein(0, 150),)


@pytest.mark.parametrize(("code", "count"), [(11, 110), (4, 110), (11, 20)])
def test_a_bare_assembly_gets_gene_calls(write, monkeypatch, code, count):
    sequences, dna = assembly(code, count)
    path = write("A.fna", fasta(("contig1", dna)))
    dataset = read(path)
    assert len(set(dataset.proteins) & set(sequences)) >= 0.9 * count
    assert (dataset.genomes[0].genetic_code, dataset.genomes[0].contigs) == (code, (dna,))
    assert dataset.genomes[0].genes_called
    monkeypatch.setattr(gene_calls, "_fresh_calls", None)
    assert read(path).proteins == dataset.proteins


@pytest.mark.parametrize("code", [11, 4])
def test_proteins_and_dna_side_by_side_are_one_species(write, tmp_path, code):
    sequences, dna = assembly(code, 10)
    write("A.faa", fasta(*enumerate(sequences)))
    write("dna/A_genomic.fna", fasta(("contig1", dna)))
    write("A.ffn", fasta(("g", coding(sequences[0]))))
    dataset = read(tmp_path)
    assert list(dataset.proteins) == sequences and set(skipped(dataset)) == {"A.ffn"}
    assert [(g.species, g.genetic_code, g.contigs) for g in dataset.genomes] == [("A", code, (dna,))]
    assert not dataset.genomes[0].genes_called


DNA = coding("MWKL", 4) + reverse_complement(coding("MWEE", 4)) + "ACGT" * 10
RECORD = genbank(
    [
        (
            "1..15",
            'locus_tag="L1"',
            'protein_id="WP_1"',
            'product="kinase"',
            "transl_table=4",
            'translation="MWKL"',
        ),
        ("complement(16..30)", 'locus_tag="L2"', 'protein_id="WP_1"', "transl_table=4"),
        ("31..45", 'locus_tag="L3"', "pseudo"),
        ("46..60", 'locus_tag="L1"', 'protein_id="WP_3"', "transl_table=4", 'translation="MW"'),
    ],
    DNA,
)


@pytest.mark.parametrize(
    "text",
    [
        RECORD,
        "Title\n\n" + RECORD.replace("\n", "\r\n\r\n"),
        RECORD.replace("contig1" + " " * 19, "NODE_1_cov_9.2"),
    ],
)
def test_genbank_gives_proteins_descriptions_and_dna(write, text):
    dataset = read(write("A.gbk", text))
    assert (
        proteins(dataset) == {"A L2": "MWEE", "A WP_1": "MWKL"} and dataset.genes.descriptions[1] == "kinase"
    )
    assert (dataset.genomes[0].contigs, dataset.genomes[0].genetic_code) == ((DNA,), 4)
    assert dataset.report.repairs == {"isoforms merged into the longest": 1, "pseudogenes left out": 1}


def test_a_truncated_genbank_file_is_refused(write):
    error = refusal(write("A.gbk", RECORD + RECORD[:-40]))
    assert error.line == RECORD.count("\n") + 1 and "cut short" in error.cause


def test_an_ncbi_datasets_zip_is_named_by_its_report(write):
    organisms = {"GCF_000000001.1": "Zea mays", "GCF_000000002.1": "E. coli", "GCF_000000003.2": "E. coli"}
    report = "\n".join(
        json.dumps({"accession": a, "organism": {"organismName": o}}) for a, o in organisms.items()
    )
    members = {"README.md": "# NCBI Datasets\n\nThese came from an archive.\nUnpack it.\n"}
    members["md5sum.txt"] = "d41d8cd9  ncbi_dataset/data/a\n0cc175b9  ncbi_dataset/data/b\n"
    members["ncbi_dataset/data/assembly_data_report.jsonl"] = report
    sequences, dna = assembly(11, 3)
    for accession in organisms:
        members[f"ncbi_dataset/data/{accession}/protein.faa"] = fasta(*enumerate(sequences))
        members[f"ncbi_dataset/data/{accession}/{accession}_ASM1v1_genomic.fna"] = fasta(("c", dna))
    dataset = read(write("ncbi_dataset.zip", zipped(members)))
    assert dataset.genes.species == ("E. coli GCF_000000002.1", "E. coli GCF_000000003.2", "Zea mays")
    assert len(dataset.genomes) == 3 and dataset.relation is None


def test_files_of_one_name_take_their_folders_names(write, tmp_path):
    for species in "AB":
        write(f"{species}/PROKKA_01012024.faa", fasta(("p", protein(0))))
    assert read(tmp_path).genes.species == ("A", "B")


def test_two_different_files_cannot_be_one_species(write, tmp_path):
    write("A.faa", fasta(("p", protein(0))))
    write("A.fasta", fasta(("p", protein(0))))
    assert skipped(read(tmp_path)) == {"A.fasta": "repeats A.faa"}
    write("A.fasta", fasta(("p", protein(1))))
    assert "both would be the species A" in refusal(tmp_path).cause


def test_a_failed_download_among_genomes_is_not_passed_over(write, tmp_path):
    write("A.faa", fasta(("p", protein(0))))
    write("B.faa", "")
    assert said(read(tmp_path).report.warnings, "B.faa is empty")
    write("B.faa", "<!DOCTYPE html><html>404</html>")
    assert "web page" in refusal(tmp_path).cause
    write("B.faa", "Not found\n")
    assert refusal(tmp_path).file.endswith("B.faa")


@pytest.mark.parametrize(
    ("header", "product"),
    [
        ("WP_1.1 MULTISPECIES: DNA-binding protein [Mycoplasma]", "DNA-binding protein"),
        ("XP_1.1 PREDICTED: kinase [[Candida] glabrata CBS 138]", "kinase"),
        ("SO1 NP_715694.1 acyl-[ACP] synthase [NAD+] [Shewanella sp. MR-1]", "acyl-[ACP] synthase [NAD+]"),
        ("p1 superoxide dismutase [Cu-Zn]", "superoxide dismutase [Cu-Zn]"),
        ("p1 [Homo sapiens]", ""),
        ('E1 pep:novel chromosome:G:1:5:9:1 gene:g description:"transposase"', "transposase"),
        (
            "E1 pep chromosome:G:1:5:9:1 gene:g description:actin beta [Source:HGNC;Acc:HGNC:132]",
            "actin beta",
        ),
        ("E1 pep chromosome:G:1:5:9:1 gene:g gene_symbol:ACTB", "ACTB"),
        ("E1 pep chromosome:G:1:5:9:1 gene:g transcript:t", ""),
        ("sp|P1|X_ECOLI Chaperone DnaK OS=Escherichia coli OX=83333 GN=dnaK PE=1 SV=2", "Chaperone DnaK"),
        ("lcl|N_prot_1 [gene=acpS] [protein=holo-[ACP] synthase] [gbkey=CDS]", "holo-[ACP] synthase"),
        ("c_1 # 2 # 181 # 1 # ID=1_1;partial=10", ""),
    ],
)
def test_a_description_is_the_product_name(write, header, product):
    assert read(write("A.faa", fasta((header, protein(0))))).genes.descriptions == (product,)
