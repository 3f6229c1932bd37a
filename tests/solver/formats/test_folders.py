"""Downloads and result folders, whole."""

import gzip
import itertools
import json
import os
import subprocess
import sys

import pytest

from paraphylo.formats.genomes.sequences import reverse_complement
from paraphylo.formats.preview import preview
from paraphylo.output.destination import RESULT_FILES
from tests.solver.formats.helpers import (
    GRAPH,
    TABLE,
    TRIANGLE,
    fasta,
    genbank,
    hit,
    orthoxml,
    pairs,
    protein,
    proteins,
    read,
    refusal,
    said,
    skipped,
    tsv,
    zipped,
)
from tests.solver.formats.test_genomes import coding

SPECIES = ("Aus_one", "Aus_two", "Bus_three")
PROSE = "The genomes came from a server and went to disk\nUnpack them first\n"
FEATURES = ">Feature c1\n1\t183\tCDS\n\t\t\tlocus_tag\tx\n"


def sequences(name, count=5):
    return {f"{name[-3:]}{gene}": protein(f"{name}{gene}") for gene in range(count)}


def proteome(name, count=5):
    return fasta(*sequences(name, count).items())


def annotated(name):
    """The CDS rows of a genome, and its DNA."""
    rows, dna = [], ""
    for place, (gene, sequence) in enumerate(sequences(name).items()):
        dna += "TTAATTAATT"
        start, strand = len(dna) + 1, "+-"[place % 2]
        dna += coding(sequence) if strand == "+" else reverse_complement(coding(sequence))
        tags = f"ID={gene};locus_tag={gene};gene=rpo{place};product=a%2C b"
        rows.append(("c1", "x", "CDS", start, len(dna), ".", strand, 0, tags))
    return "##gff-version 3\n" + tsv(*rows), fasta(("c1", dna))


def is_whole(dataset, species=SPECIES):
    return dataset.counts == dict.fromkeys(species, 5)


def report(*entries):
    lines = ({"accession": a, "pairedAccession": b, "organism": {"organismName": o}} for a, b, o in entries)
    return "\n".join(map(json.dumps, lines))


@pytest.mark.parametrize("notes", ["README.md", "about.txt"])
def test_prose_in_an_ncbi_zip_is_no_table(write, notes):
    entries = [(f"GCF_00000000{i}.1", "", name) for i, name in enumerate(SPECIES)]
    members = {f"ncbi_dataset/data/{a}/protein.faa": proteome(name) for a, _, name in entries}
    members |= {notes: PROSE, "ncbi_dataset/data/assembly_data_report.jsonl": report(*entries)}
    members["ncbi_dataset/data/data_summary.tsv"] = tsv(("Organism", "Size"), ("x", 1))
    dataset = read(write("ncbi_dataset.zip", zipped(members)))
    assert is_whole(dataset) and set(skipped(dataset)) == {notes, "data_summary.tsv"}


@pytest.mark.parametrize(("with_proteins", "taken"), [("AF", "GCF"), ("A", "GCA")])
def test_the_two_copies_of_an_assembly_are_one_species(write, tmp_path, with_proteins, taken):
    a, f = "GCA_000000007.2", "GCF_000000007.1"
    write("data/assembly_data_report.jsonl", report((a, f, "Aus"), (f, a, "Aus")))
    for copy in (a, f):
        write(f"data/{copy}/{copy}_ASM7v1_genomic.fna", annotated("Aus")[1])
        if copy[2] in with_proteins:
            write(f"data/{copy}/protein.faa", proteome(copy[:3]))
    dataset = read(tmp_path)
    assert dataset.counts == {"Aus": 5} and dataset.genes.ids[0] == f"{taken}0"
    assert said(skipped(dataset).values(), f"another copy of the assembly {taken}")


def test_an_ncbi_ftp_folder_is_one_species(write, tmp_path):
    stem, (gff, dna) = "GCF_000000009.1_ASM9v1", annotated("Aus")
    files = {
        "protein.faa": proteome("Aus"),
        "translated_cds.faa": proteome("cds"),
        "genomic.fna": dna,
        "genomic.gff": gff,
        "rna_from_genomic.fna": fasta(("r", "TAAC" * 30)),
        "cds_from_genomic.fna": fasta(("c", coding(protein(0)))),
        "feature_count.txt": "CDS\t5\ngene\t5\n",
        "assembly_report.txt": "# Assembly name:  ASM9v1\n# Organism name:  Aus one (bacteria)\n",
        "assembly_structure/Primary_Assembly/chr.fna": dna,
    }
    for name, text in files.items():
        write(f"{stem}/{stem}_{name}.gz", gzip.compress(text.encode()))
    write(f"{stem}/md5checksums.txt", "0cc1  ./a\n92eb  ./b\n")
    dataset = read(tmp_path)
    assert is_whole(dataset, ["Aus one"]) and dataset.genes.symbols[0] == "rpo0 Aus0" and dataset.genomes


def test_a_uniprot_reference_proteome_is_one_species(write, tmp_path):
    files = {
        ".fasta": proteome("Aus"),
        "_additional.fasta": proteome("more"),
        "_DNA.fasta": fasta(("c", coding(protein(0)))),
        ".dat": "ID   X_AUS     Reviewed;   60 AA.\n//\n",
        ".gene2acc": "g1\tP1\tg1\n",
        "_DNA.miss": "P1\n",
    }
    for ending, text in files.items():
        write(f"UP000000001_77{ending}", text)
    for given in ([tmp_path], tmp_path.iterdir()):
        assert is_whole(read(*given), ["UP000000001_77"])


def test_an_ensembl_download_is_one_species(write, tmp_path):
    gff, dna = annotated("Aus")
    files = {
        "pep/Aus_one.V1.pep.all.fa": proteome("Aus"),
        "pep/Aus_one.V1.pep.abinitio.fa": proteome("abinitio", 7),
        "cds/Aus_one.V1.cds.all.fa": fasta(("c", coding(protein(0)))),
        "ncrna/Aus_one.V1.ncrna.fa": fasta(("r", "TAAC" * 30)),
        "dna/Aus_one.V1.dna.toplevel.fa": dna,
        "dna/Aus_one.V1.dna_sm.chromosome.1.fa": dna.lower(),
        "gff3/Aus_one.V1.110.gff3": gff,
        "gff3/Aus_one.V1.110.abinitio.gff3": "##gff-version 3\n",
        "pep/CHECKSUMS": "123 45 a\n678 9 b\n",
    }
    for name, text in files.items():
        write(name, text)
    dataset = read(tmp_path)
    assert is_whole(dataset, ["Aus_one.V1"]) and dataset.genes.symbols[0] == "rpo0 Aus0"


@pytest.mark.parametrize("prefix", ["{name}", "PROKKA_0{day}012024", "prokka/PROKKA_01012024"])
def test_prokka_folders(write, tmp_path, prefix):
    for day, name in enumerate(SPECIES):
        gff, dna = annotated(name)
        files = {"faa": proteome(name), "tbl": FEATURES, "gff": f"{gff}##FASTA\n{dna}", "fna": dna}
        files |= {"fsa": dna.replace("c1", "c1 [gcode=11]"), "txt": "organism: A b\nCDS: 5\n", "log": PROSE}
        files |= {"ffn": fasta(("r", "TAAC" * 30)), "tsv": tsv(("locus_tag", "ftype"), ("a", "CDS"))}
        for ending, text in files.items():
            write(f"{name}/{prefix.format(name=name, day=day)}.{ending}", text)
    for given in ([tmp_path], [path for path in tmp_path.rglob("*") if path.is_file()]):
        dataset = read(*given)
        assert is_whole(dataset) and len(dataset.genomes) == 3 and not dataset.report.warnings


def test_a_feature_table_is_not_fasta(write):
    assert "feature table" in refusal(write("A.tbl", FEATURES)).cause


def test_baktas_hypothetical_proteins_are_no_species(write, tmp_path):
    for name in SPECIES:
        write(f"{name}/{name}.faa", proteome(name))
        write(f"{name}/{name}.hypotheticals.faa", proteome(name, 3 * (name != "Aus_two")))
        write(f"{name}/{name}.inference.tsv", tsv(hit("a", "b")))
    dataset = read(tmp_path)
    assert is_whole(dataset) and not dataset.report.warnings
    assert skipped(dataset)["Aus_one.hypotheticals.faa"] == "Aus_one.faa gives this species"


@pytest.mark.parametrize("apart", [False, True])
def test_a_gff_with_its_genome_is_translated(write, tmp_path, apart):
    gff, dna = annotated("Aus")
    write("A.gff", gff if apart else f"{gff}##FASTA\n{dna}")
    if apart:
        write("A.fna", dna)
    dataset = read(tmp_path)
    assert proteins(dataset) == {f"A {gene}": sequence for gene, sequence in sequences("Aus").items()}
    assert dataset.genes.descriptions[0] == "a, b" and not dataset.genomes[0].genes_called


@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize("is_gtf", [False, True])
def test_spliced_genes_are_joined_and_their_isoforms_merged(write, strand, is_gtf):
    gene = "AC" + coding(protein(0, 50), 4)
    dna = gene[:61] + "GTTAATAAAG" + gene[61:]
    exons = {"t1": [(1, 61, 2), (72, len(dna), 1)], "t2": [(1, 59, 2)]}
    rows = [] if is_gtf else [("c", "x", "mRNA", 1, 9, ".", strand, ".", f"ID={t};Parent=g") for t in exons]
    for name, parts in exons.items():
        for start, end, phase in parts:
            place = (start, end) if strand == "+" else (len(dna) + 1 - end, len(dna) + 1 - start)
            gtf = f'gene_id "g"; transcript_id "{name}"; transl_table "4";'
            tags = gtf if is_gtf else f"ID={name}.cds{start};Parent={name};transl_table=4"
            rows.append(("c", "x", "CDS", *place, ".", strand, phase, tags))
    genome = fasta(("c", dna if strand == "+" else reverse_complement(dna)))
    assert proteins(read(write("A.gff", tsv(*rows) + "##FASTA\n" + genome))) == {"A t1": protein(0, 50)}


def test_the_best_form_is_taken_and_a_damaged_lesser_one_stops_nothing(write, tmp_path):
    write("A.faa", proteome("Aus"))
    write("A.gbk", genbank([("1..6", 'translation="MK"')], "ATGAAATAA")[:-10])
    dataset = read(tmp_path)
    assert is_whole(dataset, "A") and said(dataset.report.warnings, "cut short")


@pytest.fixture
def proteomes(write):
    return [write(f"{name}.faa", proteome(name)) for name in SPECIES]


def write_orthofinder(write, run, species):
    write(f"{run}/WorkingDirectory/SpeciesIDs.txt", "".join(f"{i}: {s}.faa\n" for i, s in enumerate(SPECIES)))
    write(f"{run}/WorkingDirectory/Species0.fa", fasta(("0_0", protein(0))))
    write(f"{run}/WorkingDirectory/Blast0_1.txt", tsv(hit("0_0", "1_0")))
    write(f"{run}/Orthogroup_Sequences/OG0000000.fa", proteome("family"))
    write(f"{run}/Gene_Trees/OG0000000_tree.txt", "(Aus_one_one0,(Aus_two_two0,Bus_three_ree0));")
    for a, b in itertools.permutations(species, 2):
        table = tsv(("Orthogroup", a, b), ("OG0000000", f"{a[-3:]}0", f"{b[-3:]}0"))
        write(f"{run}/Orthologues/Orthologues_{a}/{a}__v__{b}.tsv", table)


def test_an_unfinished_orthofinder_run_leaves_the_proteomes_alone(write, tmp_path, proteomes):
    write_orthofinder(write, "OrthoFinder/Results_Jan01", ())
    dataset = read(tmp_path)
    assert is_whole(dataset) and dataset.hits is dataset.gene_trees is None
    assert "working files" in refusal(tmp_path / "OrthoFinder/Results_Jan01/WorkingDirectory").cause
    assert read(tmp_path / "OrthoFinder").species == SPECIES


def test_a_finished_run_is_used_only_if_it_has_every_proteome(write, tmp_path, proteomes):
    write_orthofinder(write, "OrthoFinder/Results_Jan01", SPECIES[:2])
    dataset = read(tmp_path)
    assert is_whole(dataset) and dataset.relation is None
    assert len(dataset.report.warnings) == 1 and "no gene of Bus_three" in dataset.report.warnings[0]
    write_orthofinder(write, "OrthoFinder/Results_Feb01", SPECIES)
    dataset = read(tmp_path)
    assert len(dataset.relation) == 3 and said(dataset.report.warnings, "Results_Feb01 was read")


def test_primary_transcripts_replace_the_files_they_were_made_from(write, tmp_path):
    write("A.fa", proteome("Aus", 8))
    write("primary_transcripts/A.fa", proteome("Aus"))
    assert is_whole(read(tmp_path), "A")


def test_of_proteinorthos_run_with_xml_only_the_graph_is_read(write, tmp_path):
    write("p.proteinortho-graph", GRAPH)
    groups = '<orthologGroup><geneRef id="A2"/><geneRef id="B2"/></orthologGroup>'
    xml = write("p.proteinortho.tsv.xml", orthoxml(groups, "proteinortho"))
    write("proteinortho_cache_p/A.faa.vs.B.faa.diamond", tsv(hit("a1", "b1")))
    assert pairs(read(tmp_path)) == TRIANGLE
    error = refusal(xml)
    assert "groups" in error.cause and str(tmp_path / "p.proteinortho-graph") in error.remedy


def test_flat_groups_in_any_orthoxml_are_refused(write):
    refs = "".join(f'<geneRef id="{gene}"/>' for gene in ("A1", "A2", "B1", "C1"))
    assert "flat groups" in refusal(write("o", orthoxml(f"<orthologGroup>{refs}</orthologGroup>"))).cause


def test_sonicparanoids_numbered_tables_are_not_read(write, tmp_path):
    header = "Size\tRelations\tOrthoA\tOrthoB\n"
    for (i, a), (j, b) in itertools.combinations(enumerate("ABC", 1), 2):
        write(f"orthologs_db/{i}/table.{i}-{j}", f"{header}2\t1\t{i}.1 1\t{j}.1 1\n")
        write(f"alignments/{i}/{i}-{j}", tsv(hit(f"{i}.1", f"{j}.1")))
        row = f"2\t1\t{a.lower()}1 1\t{b.lower()}1 1\n"
        write(f"runs/r/species_to_species_orthologs/{a}.faa/{a}.faa-{b}.faa", header + row)
    # Windows allows no folder called aux.
    write(f"runs/r/{'' if sys.platform == 'win32' else 'aux/'}mapped_input/1", fasta(("1.1", protein(0))))
    assert pairs(read(tmp_path)) == TRIANGLE
    assert "species_to_species_orthologs" in refusal(tmp_path / "orthologs_db").remedy


def test_oma_with_its_db_and_splice_lists(write, tmp_path):
    for name in "ABC":
        write(f"DB/{name}.fa", fasta((f"{name.lower()}1 | x", protein(name)), ("other", protein(name * 2))))
    write("DB/A.splice", "other; a1\n")
    write("Cache/AllAll/A/B", "1\t2\n3\t4\n")
    assert read(tmp_path).counts == {"A": 1, "B": 2, "C": 2}
    for a, b in itertools.combinations("ABC", 2):
        row = (1, 1, f"{a.lower()}1 | x", f"{b.lower()}1 | x", "1:1")
        write(f"Output/PairwiseOrthologs/{a}-{b}.txt", tsv(row))
    write("Output/HOGFasta/HOG1.fa", proteome("family"))
    dataset = read(tmp_path)
    assert pairs(dataset) == TRIANGLE and dataset.counts == {"A": 1, "B": 2, "C": 2}


def test_fastomas_folder_gives_its_hogs_and_its_groups_name_them(write, tmp_path):
    refs = "".join(f'<geneRef id="{name}1"/>' for name in "ABC")
    hogs = write("FastOMA_HOGs.orthoxml", orthoxml(f"<orthologGroup>{refs}</orthologGroup>", "FastOMA"))
    write("orthologs.tsv", "a2\tb2\n")
    write("RootHOGsFasta/HOG0000001.fa", proteome("family"))
    groups = write("OrthologousGroups.tsv", tsv(("Group", "Protein"), ("OG_1", "a1"), ("OG_1", "b1")))
    assert pairs(read(tmp_path)) == TRIANGLE
    error = refusal(groups)
    assert "groups, not pairs" in error.cause and str(hogs) in error.remedy


def test_a_table_of_genes_and_their_groups_is_no_species_map(write):
    assert "groups" in refusal(write("t", tsv(*((f"g{i}", f"OG{i // 4}") for i in range(12))))).cause


def test_a_folder_per_family_gives_its_trees(write, tmp_path):
    for family in range(4):
        leaves = [f"{name}|g{family}" for name in "ABC"]
        write(f"f{family}/alignment.fasta", fasta(*((leaf, protein(leaf)) for leaf in leaves)))
        if family:
            write(f"f{family}/tree.newick", "(({},{}),{});".format(*leaves))
    dataset = read(tmp_path)
    assert dataset.counts == dict.fromkeys("ABC", 3) and len(dataset.gene_trees) == 3


def test_of_iqtrees_files_one_tree_per_family_is_read(write, tmp_path):
    for family in range(3):
        tree = f"((A|g{family},B|g{family}),C|g{family});\n"
        files = {"": f"3 12\nA|g{family} MKLWEEFGHIKL\n", ".treefile": tree, ".contree": tree}
        files |= {".ufboot": tree * 3, ".mldist": "3\nA 0 1 1\nB 1 0 1\nC 1 1 0\n", ".iqtree": PROSE + tree}
        for ending, text in files.items():
            write(f"f{family}.phy{ending}", text)
    dataset = read(tmp_path)
    assert len(dataset.gene_trees) == 3 and not dataset.report.warnings


def test_generaxs_input_and_output(write, tmp_path):
    for i in range(3):
        write(f"families/f{i}/start.newick", f"((x{i},y{i}),z{i});")
        write(f"families/f{i}/mapping.link", f"A:x{i}\nB:y{i}\nC:z{i}\n" if i else "x0 A\ny0 B\nz0 C\n")
    write("named_oddly.nwk", "((A,B),C);")
    write("families.txt", "[FAMILIES]\n- f0\nmapping = families/f0/mapping.link\n")
    assert read(tmp_path).counts == dict.fromkeys("ABC", 3)
    for i in range(3):
        write(f"out/results/f{i}/geneTree.newick", f"((x{i},z{i}),y{i});")
        tagged = f"((x{i}[&&NHX:S=A],z{i}[&&NHX:S=C])[&&NHX:D=N],y{i}[&&NHX:S=B])[&&NHX:D=N];"
        write(f"out/reconciliations/f{i}_reconciliated.nhx", tagged)
    write("out/species_trees/inferred_species_tree.newick", "((A,B),C);")
    for dataset in (read(tmp_path), read(tmp_path / "out")):
        assert dataset.counts == dict.fromkeys("ABC", 3) and said(dataset.report.warnings, "circular")


def test_none_of_our_own_result_files_is_read_beside_the_proteomes(write, tmp_path, proteomes):
    for name in RESULT_FILES:
        write(f"results/{name}", TABLE)
    dataset = read(tmp_path)
    assert dataset.relation is None and set(skipped(dataset)) == set(RESULT_FILES)
    assert not said(skipped(dataset).values(), "cover")


STRAYS = {
    "about.txt": PROSE,
    "sizes.csv": "from,to\n1,20\n21,40\n",
    "samples.tsv": "Sample ID\tRun ID\ns\tr\nt\tq\n",
    "habitats.txt": "Aus_one soil\nAus_two water\nBus_three air\n",
    "counts.tsv": tsv(*((f"t{i}", f"u{i}", *range(1, 12)) for i in range(5))),
    "against_nr.m8": tsv(*(hit(f"one{i}", f"WP_{i}") for i in range(5))),
    "two_of_them.m8": tsv(hit("one0", "two0")),
    "bootstraps.nwk": "((a,b),c);\n((a,c),b);\n",
    "marker.fasta": fasta(("a", "MK-LW"), ("b", "MKEL-"), ("c", "MKELW")),
    "primers.fa": fasta(("f", "TAATGATAGCTAACTGA"), ("r", "TGATAACTAGTTAGCTAAC")),
    "kingdoms.tsv": tsv(*((f"s{i}", ("plant", "animal")[i % 2]) for i in range(8))),
    "stats.txt": "contigs: 3\nbases: 900\n",
}


@pytest.mark.parametrize("name", STRAYS)
def test_a_stray_file_among_proteomes_is_skipped_and_listed(write, tmp_path, proteomes, name):
    write(name, STRAYS[name])
    dataset = read(tmp_path)
    assert is_whole(dataset) and set(skipped(dataset)) == {name}
    assert dataset.relation is dataset.hits is dataset.gene_trees is None


@pytest.mark.parametrize("text", [TABLE, "A|a1\tB|b1\nA|a1\tC|c1\nB|b1\tC|c1\n"])
@pytest.mark.parametrize("name", ["about.txt", "samples.tsv", "habitats.txt", "stats.txt", "kingdoms.tsv"])
def test_a_stray_table_beside_pairs_is_skipped_and_listed(write, tmp_path, text, name):
    write("pairs.tsv", text)
    write(name, STRAYS[name])
    dataset = read(tmp_path)
    assert pairs(dataset) == TRIANGLE and set(skipped(dataset)) == {name}


@pytest.mark.parametrize("name", ["about.txt", "habitats.txt", "counts.tsv", "kingdoms.tsv", "stats.txt"])
def test_a_stray_table_beside_trees_is_skipped_and_listed(write, tmp_path, name):
    write("trees.nwk", "((A|1,B|1),C|1);\n((A|2,B|2),C|2);\n")
    write(name, STRAYS[name])
    dataset = read(tmp_path)
    assert dataset.counts == dict.fromkeys("ABC", 2) and set(skipped(dataset)) == {name}


def test_translated_cds_are_better_than_gene_calls(write, tmp_path):
    write("A_translated_cds.faa", proteome("Aus"))
    write("A_genomic.fna", annotated("Bus")[1])
    assert read(tmp_path).genes.ids[0] == "Aus0"


def test_the_user_overrules_what_a_file_is(write, tmp_path, proteomes):
    short = write("Cus.faa", fasta(("p", "GATTACAGATTACA")))
    write("notes.txt", proteome("Dus"))
    chosen = ((str(short), "proteins"), ("Aus_two.faa", "skip"), ("notes.txt", "detect"))
    dataset = read(tmp_path, read_as=chosen)
    assert (
        dataset.species == ("Aus_one", "Bus_three", "Cus", "notes") and "GATTACAGATTACA" in dataset.proteins
    )
    assert "not among the input" in refusal(tmp_path, read_as=(("gone.faa", "skip"),)).cause
    assert "cannot be read as" in refusal(tmp_path, read_as=(("Cus.faa", "poem"),)).cause


def test_the_preview_names_the_species_of_each_file(write, tmp_path):
    write("A.faa", proteome("Aus"))
    write("A.ffn", fasta(("c", coding(protein(0)))))
    seen = preview([tmp_path])
    assert [(file.format, file.species) for file in seen.files] == [("protein FASTA", "A")]
    assert [why for _, why in seen.skipped] == ["A.faa gives this species"]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such limit to set")
def test_more_archives_than_may_be_open_at_once(write, tmp_path):
    for number in range(300):
        write(f"s{number}.zip", zipped({"protein.faa": proteome(f"s{number}", 2)}))
    code = (
        "import resource, sys, paraphylo; resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256)); "
        "print(len(paraphylo.load(sys.argv[1]).species))"
    )
    done = subprocess.run([sys.executable, "-c", code, tmp_path], capture_output=True, text=True)
    assert done.stdout.strip() == "300", done.stderr
