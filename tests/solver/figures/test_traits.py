import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from paraphylo.errors import InputError
from paraphylo.figures.scene.picking import Index
from paraphylo.figures.scene.shapes import Markers, Polygons, Texts
from paraphylo.figures.species_tree.branch_facts import scored_facts
from paraphylo.figures.species_tree.figure import tree_scene
from paraphylo.figures.svg import to_svg
from paraphylo.figures.trait_table import read_traits
from paraphylo.figures.traits import Trait, copy_number_trait
from paraphylo.figures.tree_style import CladeStyle, TreeStyle
from paraphylo.formats.trees.newick import parse_newick
from tests.solver.figures.samples import svg_texts, texts

SPECIES = ("Mus_musculus", "Bos_taurus", "Gallus_gallus", "Danio_rerio")
ROWS = [
    ["Species", "Habitat", "Flies", "Mass (kg)", "Strain", "Remark"],
    ["Mus musculus", "forêt", "no", 0.02, "007", "=1+1"],
    ["Bos taurus", "field, <b>wet</b>", "no", 1100, "012", 'a "b"; c'],
    ["Gallus gallus", "forêt", "yes", 2.5, "3", "SEPT2"],
    ["Danio rerio", "", "no", "NA", "4", "A & B"],
]


def column(*values):
    return {name: value for name, value in zip(SPECIES, values, strict=True) if value}


EXPECTED = (
    Trait("Habitat", column("forêt", "field, <b>wet</b>", "forêt", ""), "strip"),
    Trait("Flies", column("no", "no", "yes", "no"), "symbols"),
    Trait("Mass (kg)", column("0.02", "1100", "2.5", ""), "heat"),
    Trait("Strain", column("007", "012", "3", "4"), "strip"),
    Trait("Remark", column("=1+1", 'a "b"; c', "SEPT2", "A & B"), "strip"),
)


def as_text(rows, delimiter, point=".", end="\r\n"):
    def cell(value):
        text = str(value).replace(".", point) if isinstance(value, float) else str(value)
        return '"' + text.replace('"', '""') + '"' if set(text) & {delimiter, '"', "\n"} else text

    return "".join(delimiter.join(map(cell, row)) + end for row in rows)


def read(tmp_path, text, encoding="utf-8", **more):
    (tmp_path / "traits.txt").write_bytes(text.encode(encoding))
    return read_traits(tmp_path / "traits.txt", SPECIES, **more)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (as_text(ROWS, ","), "utf-8-sig"),
        (as_text(ROWS, ","), "cp1252"),
        (as_text(ROWS, ",", end="\r"), "utf-8"),
        (as_text(ROWS, ";", ","), "cp1252"),
        ("sep=;\r\n" + as_text(ROWS, ";", ","), "utf-8-sig"),
        (as_text(ROWS, "\t"), "utf-16"),
        (as_text(ROWS, "\t", ","), "cp1252"),
        (as_text([["Table S1, traits"] + [""] * 5, [""] * 6, *ROWS, [""] * 6], ","), "utf-8"),
        (as_text([["", *row] for row in ROWS], ";"), "utf-8"),
        (as_text([[*row[1:], row[0]] for row in ROWS], ","), "utf-8"),
        (as_text([ROWS[0][1:], *ROWS[1:]], "\t"), "utf-8"),
        (as_text([[title.replace(" ", "\n") for title in ROWS[0]], *ROWS[:0:-1]], ","), "utf-8"),
    ],
)
def test_every_way_that_a_spreadsheet_saves_text_gives_the_same_traits(tmp_path, text, encoding):
    table = read(tmp_path, text, encoding)
    assert (table.traits, table.notes) == (EXPECTED, ())


def test_a_workbook_is_read_from_the_sheet_that_has_the_species(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me", "first"])
    sheet = book.create_sheet("Data")
    for row in ROWS:
        sheet.append(row)
    sheet["F2"].data_type = "s"
    book.save(tmp_path / "traits.xlsx")
    assert read_traits(tmp_path / "traits.xlsx", SPECIES).traits == EXPECTED


def test_numbers_with_one_unit_are_numbers(tmp_path):
    table = read(tmp_path, "name;mass;size\nMus musculus;0,02 kg;9 cm\nBos taurus;1.100 kg;2 m\n")
    assert [(trait.title, sorted(trait.values.values())) for trait in table.traits] == [
        ("mass (kg)", ["0.02", "1100"]),
        ("size", ["2 m", "9 cm"]),
    ]


def test_what_is_left_out_or_assumed_is_said(tmp_path):
    text = "name\tgenes\tGC\nHomo\t1\t2%\nmouse\t22,000\t42%\nBOS TAURUS\t#DIV/0!\t41.5%\n"
    table = read(tmp_path, text, aliases={"Mus_musculus": "Mouse"})
    assert table.traits == (
        Trait("genes", column("22000", "", "", ""), "heat"),
        Trait("GC (%)", column("42", "41.5", "", ""), "heat"),
    )
    said = " ".join(table.notes)
    assert all(words in said for words in ("Homo", "22,000 was read as 22000", "#DIV/0!", "Gallus_gallus"))


@pytest.mark.parametrize(
    ("text", "words", "line"),
    [
        ("a,b\nHomo,1\n", "No row has a species", None),
        ("a,b\nMus musculus,1\nBos taurus,2\nmus_musculus,3\n", "other values in line 2", 4),
        ("a,b\nMus musculus,1\nBos taurus,2,5\n", "has 3 cells", 3),
        ('a,b\nMus musculus,"x\nBos taurus,y\n', "not closed", 2),
    ],
)
def test_a_table_that_would_be_misread_is_refused(tmp_path, text, words, line):
    with pytest.raises(InputError, match=words) as caught:
        read(tmp_path, text)
    assert caught.value.line == line


def drawn(*traits, **style):
    named = parse_newick("((Mus_musculus,Bos_taurus),(Gallus_gallus,Danio_rerio));")
    facts = scored_facts(named.tree, named.names, np.ones(len(named.tree)), None, "branch")
    return tree_scene(facts, TreeStyle(traits=traits, **style), "")


def marks(scene, kind, field):
    """That field of the shapes of each of the four species."""
    return [
        [
            getattr(b, field)[at]
            for b, own, _ in Index(scene).shapes_of([key])
            if isinstance(b, kind)
            for at in own
        ]
        for key in (("branch", 0), ("branch", 1), ("branch", 3), ("branch", 4))
    ]


@pytest.mark.parametrize("layout", ["rectangular", "circular", "unrooted"])
def test_each_species_gets_the_mark_that_the_key_gives_its_value(layout):
    scene = drawn(EXPECTED[0], layout=layout)
    colours = [b.fill for b in scene.batches if isinstance(b, Markers) and b.keys is None]
    key = dict(zip(EXPECTED[0].categories, colours, strict=True))
    assert marks(scene, Polygons, "fill") == [[key["forêt"]], [key["field, <b>wet</b>"]], [key["forêt"]], []]
    assert "Habitat: forêt" in scene.describe(("branch", 0))
    assert marks(drawn(EXPECTED[1], layout=layout), Markers, "fill") == [
        ["paper"],
        ["paper"],
        ["ink"],
        ["paper"],
    ]
    mouse, cow, hen, fish = marks(drawn(EXPECTED[0].shown_as("labels"), layout=layout), Texts, "colour")
    assert mouse == hen != cow and fish == ["ink"]


def test_copy_numbers_share_one_scale_and_are_written_in_their_cells():
    few, many = copy_number_trait("F1", SPECIES, [0, 1, 2, 2]), copy_number_trait("F2", SPECIES, [2, 9, 9, 9])
    scene = drawn(few, many)
    fills = marks(scene, Polygons, "fill")
    assert fills[0][1] == fills[2][0] != fills[2][1]
    assert texts(scene).count("Gene copies") == 1
    assert sorted(marks(scene, Texts, "texts")[1]) == ["1", "9", "Bos taurus"]


def test_a_collapsed_clade_has_a_value_only_where_its_species_agree():
    scene = drawn(*EXPECTED[:2], clades=(CladeStyle(tuple(sorted(SPECIES[:2])), collapsed=True),))
    assert scene.describe(("branch", 2)).endswith("Bos taurus\nTriple support (sᵥ): 1.00\nFlies: no")


def test_traits_stay_text_in_svg_and_survive_json():
    traits = (*EXPECTED[:4], EXPECTED[4].shown_as("text"))
    assert {"=1+1", "A & B", "field, <b>wet</b>", "007"} <= set(svg_texts(to_svg(drawn(*traits))))
    style = TreeStyle(traits=traits)
    assert TreeStyle.from_json(json.loads(json.dumps(style.to_json()))) == style
    damaged = TreeStyle.from_json({"traits": [3, {"values": {"a": "b", "c": 1}, "form": "heat"}]})
    assert damaged.traits == (Trait("", {"a": "b"}),)
    again = style.with_traits([replace(EXPECTED[4], values=column("x", "y", "", ""))])
    assert (len(again.traits), again.traits[4].form, len(again.traits[4].values)) == (5, "text", 2)
