import codecs
import csv
import random
import unicodedata

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paraphylo.formats.pairs.pair_table import write_pairs
from paraphylo.model.relation import Genes
from tests.solver.formats.helpers import (
    HEADER,
    ODD_NAMES,
    TABLE,
    TRIANGLE,
    pairs,
    read,
    refusal,
    said,
    tsv,
    weights,
)

CLEAN = tsv(
    ("species_a", "gene_a", "species_b", "gene_b", "weight"),
    ("Müller sp", "m1", "E–coli (K)", "e1", 0.5),
    ("Müller sp", "m1", "Zea", "z1", 1),
    ("E–coli (K)", "e1", "Zea", "z1", 0.75),
)
EXPECTED = {
    ("E–coli (K) e1", "Müller sp m1"): 0.5,
    ("Müller sp m1", "Zea z1"): 1,
    ("E–coli (K) e1", "Zea z1"): 0.75,
}
ROWS = [line.split("\t") for line in CLEAN.splitlines()]
RESAVED = {
    "as is": CLEAN,
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 without BOM": CLEAN.encode("utf-16-le"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "blank lines": "\n" + CLEAN.replace("\n", "\n\n\t\t\n"),
    "stray spaces": CLEAN.replace("\t", " \t\xa0").replace("\n", "  \n"),
    "quotes": tsv(*([f'"{cell}"' for cell in row] for row in ROWS)),
    "title": "Orthologs, May 2024; run 2\n\n" + CLEAN,
    "two-row header": "First\t\tSecond\t\tScore\n" + CLEAN,
    "header case": CLEAN.replace("species_a\tgene_a", "Species A\tGENE_A"),
    "other header words": tsv(("Art A", "Gen A", "Art B", "Gen B", "Gewicht"), *ROWS[1:]),
    "commented header": "# made by hand\n#" + CLEAN,
    "no header": tsv(*ROWS[1:]),
    "title without header": "Orthologs\n" + tsv(*ROWS[1:]),
    "commas": CLEAN.replace("\t", ","),
    "semicolons and decimal commas": "sep=;\n" + CLEAN.replace("\t", ";").replace(".", ","),
    "per cent": CLEAN.replace("0.75", "75%"),
    "empty columns around": tsv(*(["", *row, ""] for row in ROWS)),
    "reversed columns": tsv(*(row[::-1] for row in ROWS)),
    "extra column": tsv(*([*row, "remark"] for row in ROWS)),
    "joined files": tsv(*ROWS[:2]) + "\ufeff" + tsv(ROWS[0], *ROWS[2:]),
    "code fence": f"```\n{CLEAN}```\n",
}


@pytest.mark.parametrize("way", RESAVED)
def test_a_table_saved_another_way_gives_the_same_pairs(write, way):
    assert weights(read(write("pairs.dat", RESAVED[way]))) == EXPECTED


def test_spaces_may_divide_the_columns(write):
    assert pairs(read(write("p", TABLE.replace("\t", "   ")))) == TRIANGLE


@pytest.mark.parametrize("encoding", ["cp1251", "gbk"])
def test_an_unnamed_code_page_is_not_guessed(write, encoding):
    error = refusal(write("p", (TABLE + "Кишечная\tk\tA\ta1\n").encode(encoding)))
    assert error.line == 5 and "UTF-8" in error.remedy


def test_windows_1252_is_mentioned(write):
    assert said(read(write("p", CLEAN.encode("cp1252"))).report.notes, "Windows-1252")


def test_repairs_are_counted(write):
    extra = tsv(("B", "b1", "A", "a1"), ("A", "a1", "A", "a1"), ("A", "a1", "A", "a2"))
    dataset = read(write("p", TABLE + extra + "#A\ta9\tB\tb9\n"))
    assert pairs(dataset) == TRIANGLE
    assert dataset.report.repairs == {
        "repeated pairs": 1,
        "self pairs": 1,
        "pairs within one species": 1,
        "rows commented out with #": 1,
    }


def test_in_a_two_way_list_the_missing_direction_is_counted(write):
    dataset = read(write("p", TABLE + "B\tb1\tA\ta1\nC\tc1\tA\ta1\n"))
    assert dataset.report.repairs == {"pairs listed in one direction only": 1}


def test_repeats_keep_the_highest_weight_and_zero_is_no_pair(write):
    text = tsv(
        ("A", "a", "B", "b", 0.2), ("B", "b", "A", "a", 0.6), ("A", "a", "C", "c", 0), ("B", "b", "C", "c")
    )
    dataset = read(write("p", text))
    assert weights(dataset) == {("A a", "B b"): 0.6, ("B b", "C c"): 1}
    assert (
        dataset.report.repairs["pairs of weight 0"]
        == dataset.report.repairs["missing weights taken as 1"]
        == 1
    )


def test_scores_in_one_file_make_all_pairs_count_as_one(write):
    dataset = read(
        write("1.ort.tsv", "A|a1\tB|b1\t0.2\n"), write("2.ort.tsv", "A|a1\tC|c1\t0\nB|b1\tC|c1\t1.8\n")
    )
    assert weights(dataset) == dict.fromkeys(TRIANGLE, 1)
    assert said(dataset.report.warnings, "2.ort.tsv, line 2")


def test_one_id_in_two_species_is_two_genes(write):
    dataset = read(write("p", "A\tWP_1\tB\tWP_1\n"))
    assert pairs(dataset) == {("A WP_1", "B WP_1")} and not dataset.report.repairs


@pytest.mark.parametrize("first", [True, False])
def test_data_that_reads_like_a_header_is_data(write, first):
    rows = [("species1", "gene1", "species2", "gene2"), ("species1", "gene1", "species3", "gene3")]
    assert len(read(write("p", tsv(*(rows if first else rows[::-1])))).relation) == 2


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A\ta2\tB", "3 of the 4 columns"),
        ("A\t\tB\tb2", "Column 2 is empty"),
        ("A\ta2\tB\tb2\thigh", "'high' is not a number"),
        ("A\ta2\tB\tb2\tnan", "'nan' is not a number"),
        ("A\ta2\tB\tb2\t1\tx", "6 columns"),
        ('"A\nB"\ta2\tB\tb2', "not closed"),
        ("A\ta\0\tB\tb", "NUL"),
    ],
)
def test_a_bad_row_is_named_with_its_line(write, row, cause):
    path = write("p.tsv", f"{TABLE}\n{row}\n")
    error = refusal(path)
    assert (error.file, error.line) == (str(path), 6) and cause in error.cause


def test_line_numbers_hold_deep_in_a_large_file(write):
    rows = "".join(f"A\ta{i}\tB\tb{i}\r\n" for i in range(40_000))
    assert refusal(write("p", (HEADER + rows + "A\tx\n").encode("utf-16"))).line == 40_002


def test_a_missing_column_or_no_rows_is_explained(write):
    assert "column is missing" in refusal(write("p", "gene_a\tspecies_b\tgene_b\na\tB\tb\n")).cause
    assert "no ortholog pairs" in refusal(write("p", HEADER)).cause


def test_a_species_in_two_spellings_is_not_silently_two(write):
    error = refusal(write("p", TABLE + "A\ta2\tB\tb2\nb\tb2\tC\tc2\n"))
    assert error.line == 6 and "spelling" in error.cause
    assert said(read(write("p", TABLE + "b\tb2\tC\tc2\n")).report.warnings, "spelling")


def test_the_order_of_lines_does_not_matter(write):
    rng = random.Random(1)
    rows = [
        (f"S{rng.randrange(5)}", rng.randrange(9), f"S{rng.randrange(5)}", rng.randrange(9))
        for _ in range(99)
    ]
    first, second = read(write("a", tsv(*rows))), read(write("b", tsv(*rows[::-1])))
    assert first.genes.ids == second.genes.ids and np.array_equal(first.relation.pairs, second.relation.pairs)
    assert pairs(first) == {tuple(sorted((f"{s} {a}", f"{t} {b}"))) for s, a, t, b in rows if s != t}


@pytest.mark.parametrize("name", ["out.tsv", "out.csv"])
def test_written_pairs_read_back_and_are_no_formulas(tmp_path, name):
    genes = Genes.from_names((species, gene) for species in ODD_NAMES for gene in ODD_NAMES)
    rows = np.array([(a, b) for a in range(64) for b in range(a + 8, 64, 8)])
    write_pairs(tmp_path / name, genes, rows, np.full(len(rows), 0.25))
    dataset = read(tmp_path / name)
    assert (dataset.genes.species, dataset.genes.ids) == (genes.species, genes.ids)
    assert np.array_equal(dataset.relation.pairs, rows) and set(dataset.relation.weights) == {0.25}
    with (tmp_path / name).open(encoding="utf-8-sig", newline="") as handle:
        table = list(csv.reader(handle, delimiter="," if "csv" in name else "\t"))
    assert all(len(row) == 5 and not any(cell[0] in "=+-@" for cell in row) for row in table)


NINE = [(a, f"{a.lower()}{i}", b, f"{b.lower()}{i}") for i in (1, 2, 3) for a, b in ("AB", "AC", "BC")]


@pytest.mark.parametrize("order", [(1, 0, 3, 2), (1, 3, 0, 2), (0, 2, 1, 3), (3, 2, 1, 0)])
def test_columns_in_another_order_are_known_without_a_header(write, order):
    dataset = read(write("p", tsv(*([row[i] for i in order] for row in NINE))))
    assert pairs(dataset) == pairs(read(write("q", tsv(*NINE))))
    assert said(dataset.report.notes, "were read as the species")


@pytest.mark.parametrize(
    "rows",
    [
        [("A", "a1", own, own.lower()) for own in "BCDEFGH"],
        [("A", gene, own, own.lower()) for gene, own in zip("1111222", "BCDEFGH", strict=True)],
        [("A", "dnaA", own, "dnaA") for own in "BCDEFGH"],
    ],
)
def test_the_top_of_a_sorted_table_keeps_the_usual_order(write, rows):
    assert read(write("p", tsv(*rows))).genes.species == tuple("ABCDEFGH")


def test_the_row_numbers_of_r_are_passed_over(write):
    rows = [" ".join(f'"{cell}"' for cell in (number, *row)) for number, row in enumerate(NINE, 1)]
    dataset = read(write("p", "\n".join([HEADER.strip().replace("\t", " "), *rows])))
    assert pairs(dataset) == pairs(read(write("q", tsv(*NINE))))


@pytest.mark.parametrize("row", ["#N/A\ta2\tB\tb2", "A\t#REF!\tB\tb2", "A\ta2\tB\t#N/A"])
def test_a_spreadsheet_error_is_neither_a_gene_nor_a_comment(write, row):
    error = refusal(write("p", TABLE + row))
    assert error.line == 5 and "spreadsheet error" in error.cause


def test_a_mark_for_a_missing_value_gets_a_warning(write):
    assert said(read(write("p", TABLE + "A\ta2\tB\tNA\n")).report.warnings, "'NA' of B")


def test_an_unknown_table_is_described(write):
    error = refusal(write("p", tsv(*((*row, "x", "y") for row in NINE))))
    assert "6 columns that begins with 'A', 'a1'" in error.cause


GENES = st.tuples(st.sampled_from(["A", "B b", " É"]), st.sampled_from(["1", "2 ", "'=x"]))


@given(st.lists(st.tuples(GENES, GENES, st.sampled_from(["", 0, 0.25, 1])), min_size=1), st.booleans())
def test_pairs_weights_and_repairs_follow_their_definition(tmp_path_factory, rows, weighted):
    path = tmp_path_factory.getbasetemp() / "defined.tsv"
    path.write_text(HEADER + tsv(*((*a, *b, *[w][:weighted]) for a, b, w in rows)), encoding="utf-8")
    expected, selves = {}, 0
    for *sides, weight in rows:
        a, b = sorted((own.strip(), gene.strip().lstrip("'")) for own, gene in sides)
        weight = weight if weighted and weight != "" else 1
        selves += a == b
        if a[0] != b[0] and weight:
            pair = " ".join(a), " ".join(b)
            expected[pair] = max(weight, expected.get(pair, 0))
    dataset = read(path)
    assert list(weights(dataset).items()) == sorted(expected.items())
    assert dataset.report.repairs.get("self pairs", 0) == selves
