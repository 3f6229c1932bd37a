import openpyxl
import pytest

from paraphylo.formats.dropped import Dropped, what_is_dropped
from tests.solver.formats.helpers import TABLE, zipped


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("t.nwk", "((A:1,B:1)90:1,'C c');\n", Dropped.SPECIES_TREE),
        ("t.txt", "#NEXUS\nbegin trees; tree t = ((A,B),C); end;", Dropped.SPECIES_TREE),
        ("t.nwk", "((A,B),C);\n((A,C),B);\n", Dropped.INPUT),
        ("t.nwk", "((A|1,A|2),C|1);", Dropped.INPUT),
        ("t.nwk", "((x[&&NHX:S=A],y[&&NHX:S=A]),z[&&NHX:S=B]);", Dropped.INPUT),
        ("t.nwk", "((A,B", Dropped.INPUT),
        ("p.tsv", TABLE, Dropped.INPUT),
        ("d.zip", zipped({"t": "((A,B),C);"}), Dropped.INPUT),
        ("old.paraphylo", b"PK", Dropped.PROJECT),
    ],
)
def test_what_one_file_is(write, name, content, expected):
    assert what_is_dropped([write(name, content)]) is expected


def test_folders_missing_files_and_several_trees_are_input(write, tmp_path):
    trees = [write(name, "((A,B),C);") for name in "st"]
    assert {what_is_dropped(paths) for paths in (trees, [tmp_path], [tmp_path / "gone"])} == {Dropped.INPUT}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("species,habitat\nA a,soil\nb_b,water\n", Dropped.TRAITS),
        ("1;A_a;3,5\n2;B_b;4,1\n3;C_c;2\n", Dropped.TRAITS),
        ("id,a,b,c,d,species\n1,2,3,4,5,A_a\n2,2,3,4,5,B_b\n", Dropped.TRAITS),
        ("species\thabitat\r\nA a\tsoil\r\nB b\twater\r\n".encode("utf-16"), Dropped.TRAITS),
        ("g1\tA_a\ng2\tA_a\ng3\tB_b\n", Dropped.INPUT),
        ("a*\tA_a\nb*\tB_b\n", Dropped.INPUT),
        (TABLE.replace("A\t", "A_a\t").replace("B\t", "B_b\t"), Dropped.INPUT),
    ],
)
def test_a_table_about_the_open_species_is_of_traits(write, content, expected):
    assert what_is_dropped([write("t.csv", content)], ("A_a", "B_b", "C_c")) is expected


def test_a_workbook_about_the_open_species_is_of_traits(tmp_path):
    book = openpyxl.Workbook()
    for row in ("Species", "Woody"), ("A a", True), ("B b", False):
        book.active.append(row)
    book.save(tmp_path / "traits.xlsx")
    assert what_is_dropped([tmp_path / "traits.xlsx"], ("A_a", "B_b", "C_c")) is Dropped.TRAITS
