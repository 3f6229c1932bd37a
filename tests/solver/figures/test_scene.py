import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

from paraphylo.figures.scene.palette import DARK, LIGHT, ramp, species_colour, species_marker
from paraphylo.figures.scene.picking import Index
from paraphylo.figures.scene.scene import POINTS_PER_MM, Scene
from paraphylo.figures.scene.shapes import Grid, Lines, Markers, Polygons, Texts, boxes
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.figures.svg import to_svg
from tests.solver.figures.samples import ODD_NAMES, svg_texts


@pytest.fixture
def index():
    scene = Scene()
    scene.add(
        Polygons(boxes([0, 0, 100, 100]), keys=["box"]),
        Lines([[(0, 50), (50, 50), (50, 100)]], keys=["line"]),
        Markers([(50, 50), (90, 50), (50, 10)], keys=["middle", "east", "north"]),
        Texts([(110, 0)], ["Mus_musculus"], 10, angle=90, keys=["name"]),
        Grid([(200, 0), (230, 20)], np.zeros((2, 3), int), ["ink"], "cell"),
    )
    return Index(scene)


@pytest.mark.parametrize(
    ("x", "y", "key"),
    [
        (51, 51, "middle"),
        (20, 52, "line"),
        (52, 80, "line"),
        (20, 80, "box"),
        (110, 40, "name"),
        (140, 0, None),
        (225, 15, ("cell", 1, 2)),
        (231, 15, None),
    ],
)
def test_a_point_picks_the_shape_on_top(index, x, y, key):
    assert index.key_at(x, y, 3) == key


def test_arrow_keys_go_to_the_nearest_stop_and_rest_at_edges(index):
    assert index.step(None, "down") == "middle"
    assert [index.step("middle", way) for way in ("left", "right", "up")] == ["middle", "east", "north"]
    assert index.step(("cell", 0, 2), "down") == ("cell", 1, 2)
    assert index.step(("cell", 0, 2), "right") == ("cell", 0, 2)


def test_search_ignores_case_and_underscores(index):
    assert index.find("MUS mus") == ["name"]
    assert index.find(" ") == index.find("rat") == []


def test_text_stays_text_in_svg():
    names = [*ODD_NAMES, "</text><script>alert(1)</script>", "two  spaces"]
    scene = Scene(ODD_NAMES[0], Typeface('It\'s "a" <font> & more'))
    scene.add(Texts([(0, 12 * row) for row in range(6)], [*names, "a\x00b\nc\udc80"]))
    assert svg_texts(to_svg(scene)) == [*names, "a b c "]


@pytest.mark.parametrize("angle", [0, 45, 90, 200])
@pytest.mark.parametrize("anchor", ["start", "middle", "end"])
def test_the_page_holds_text_of_any_direction(angle, anchor):
    scene = Scene()
    scene.add(Texts([(0, 0)], ["株" * 30], 10, anchor=anchor, angle=angle))
    page, before = scene.page(), {"start": 0, "middle": 150, "end": 300}[anchor]
    for along in (-before, 300 - before):
        x, y = along * np.cos(np.radians(angle)), along * np.sin(np.radians(angle))
        assert page.left < x < page.right
        assert page.top < y < page.bottom


def test_widths_are_those_of_helvetica():
    # From Adobe's Helvetica.afm: W is 944 and i 222 thousandths of the size.
    assert Typeface().width("Wi", 10) == pytest.approx(11.66)
    assert Typeface().width("ő", 10) == Typeface().width("o", 10)


def test_svg_has_the_width_asked_for_and_the_theme(index):
    page = index.scene.page()
    natural, scaled = (ElementTree.fromstring(to_svg(index.scene, width)) for width in (None, 85))
    assert float(natural.get("width")[:-2]) == pytest.approx(page.width / POINTS_PER_MM, abs=0.01)
    assert scaled.get("width") == "85mm"
    assert float(scaled.get("height")[:-2]) == pytest.approx(85 * page.height / page.width, abs=0.01)
    assert DARK["paper"] in to_svg(index.scene, dark=True)
    assert LIGHT["paper"] not in to_svg(index.scene, transparent=True)


def test_only_a_grid_of_very_many_runs_becomes_an_image(monkeypatch):
    scene = Scene(batches=[Grid([(0, 0), (9, 9)], np.eye(200, dtype=int), ramp(2))])
    assert "<image" not in to_svg(scene)
    monkeypatch.setattr("paraphylo.figures.scene.shapes.MOST_RUNS", 500)
    assert "data:image/png" in to_svg(scene)


def test_the_runs_of_a_grid_spell_its_cells():
    cells = np.random.default_rng(0).integers(0, 2, (7, 5)).astype(np.uint8)
    runs = Grid([(0, 0), (9, 9)], cells, ramp(2)).runs().tolist()
    spelled = [(row, first + at, colour) for row, first, length, colour in runs for at in range(length)]
    assert spelled == [(*place, colour) for place, colour in np.ndenumerate(cells)]


def test_seventy_species_all_look_different():
    assert len({(species_colour(s), species_marker(s)) for s in range(70)}) == 70


def test_importing_the_figures_loads_neither_qt_nor_toytree():
    code = (
        "import sys, paraphylo.figures.comparison.tanglegram;"
        "import paraphylo.figures.plots.overview, paraphylo.figures.family.reconciliation;"
        "print([name for name in ('PySide6', 'toytree', 'numba', 'scipy') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
