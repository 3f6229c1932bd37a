import re
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image
from PySide6.QtGui import QFontDatabase, QGuiApplication

from paraphylo.branches.votes import branch_votes
from paraphylo.errors import OutputError
from paraphylo.figures.comparison.tanglegram import tanglegram_scene
from paraphylo.figures.family.gene_tree import gene_tree_scene
from paraphylo.figures.family.reconciliation import reconciliation_scene
from paraphylo.figures.plots.overview import PLOTS, overview_scenes
from paraphylo.figures.plots.resolutions import resolutions_scene
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import Grid, Lines, Texts
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.figures.species_tree.branch_facts import consensus_facts, result_facts
from paraphylo.figures.species_tree.figure import species_tree_scene
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.history.reconciliation import reconcile
from paraphylo_gui.views.export_dialog import open_export_dialog
from paraphylo_gui.views.figure_files import clipboard_forms, copy_forms, export_scene
from tests.solver.figures.samples import ODD_NAMES, svg_texts, texts

FIGURES = ("tree", "circle", "tanglegram", "chart", "gene tree", "reconciliation", *PLOTS)


@pytest.fixture(scope="module")
def scene(odd_result):
    return species_tree_scene(odd_result)


@pytest.fixture(scope="module")
def figures(odd_result, scene):
    result, genes, tree = odd_result, odd_result.genes, odd_result.fit.tree
    votes, family = branch_votes(result.evidence, genes, tree, tree.clades()[0]), result.families.cotrees[0]
    return {
        "tree": scene,
        "circle": species_tree_scene(result, TreeStyle(layout="circular", lengths=True, align=True)),
        "tanglegram": tanglegram_scene(result_facts(result), consensus_facts(result), ODD_NAMES[:2]),
        "chart": resolutions_scene({"Paralogs": votes.resolutions}, genes.species, Typeface()),
        "gene tree": gene_tree_scene(family, genes, witness=family.clades()[0], groups=[[0], [1]]),
        "reconciliation": reconciliation_scene(reconcile(family, genes, tree), genes, tree),
        **overview_scenes(result),
    }


@pytest.fixture
def _fonts():
    if not QFontDatabase.families():
        pytest.skip("no font is installed")


def test_a_png_has_the_size_and_resolution_asked_for(scene, tmp_path):
    export_scene(scene, tmp_path / "tree.PNG", 127, 200)
    with Image.open(tmp_path / "tree.PNG") as image:
        assert (image.width, image.mode) == (1000, "RGB")
        assert image.info["dpi"] == pytest.approx((200, 200), abs=0.1)
    export_scene(scene, tmp_path / "clear.png", 50, 72, transparent=True)
    with Image.open(tmp_path / "clear.png") as image:
        assert image.getpixel((0, 0))[3] == 0


@pytest.mark.usefixtures("_fonts")
@pytest.mark.parametrize("family", ["sans-serif", "serif", "monospace", "DejaVu Sans", "No such font"])
def test_long_text_is_not_clipped_in_any_font(family, tmp_path):
    scene = Scene(typeface=Typeface(family))
    names = ["W" * 70, "株式会社" * 15, "Müller–f" * 9, "ÅÉ" * 40]
    scene.add(Texts([(0, 0)] * 4, names, 12, anchor=["start", "end"] * 2, angle=[0, 0, 90, 90], italic=True))
    export_scene(scene, tmp_path / "text.png", None, 72)
    with Image.open(tmp_path / "text.png") as image:
        inked = np.asarray(image.convert("L")) < 255
    for along in (inked.any(axis=0), inked.any(axis=1)):
        first, last = np.flatnonzero(along)[[0, -1]]
        assert 3 <= first <= 20
        assert 3 <= len(along) - 1 - last <= 20


@pytest.mark.usefixtures("_fonts")
@pytest.mark.parametrize("name", FIGURES)
def test_every_figure_is_exported_as_vectors_and_text_within_its_page(figures, name, tmp_path):
    for kind in ("svg", "pdf", "png"):
        export_scene(figures[name], tmp_path / f"figure.{kind}", 127, 100)
    svg, pdf = (tmp_path / "figure.svg").read_text(encoding="utf-8"), (tmp_path / "figure.pdf").read_bytes()
    assert svg_texts(svg) == texts(figures[name].for_width(127))
    assert b"/MediaBox [0 0 360" in pdf and b"/Count 1\n" in pdf and b"/FontFile" in pdf
    assert "<image" not in svg and b"/Subtype /Image" not in pdf
    with Image.open(tmp_path / "figure.png") as image:
        inked = np.asarray(image.convert("L")) < 255
    assert inked.any() and not inked[[0, -1]].any() and not inked[:, [0, -1]].any()


@pytest.mark.usefixtures("_fonts")
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="Poppler is not installed")
@pytest.mark.parametrize("name", ["tree", "tanglegram", "gene tree", "reconciliation", "Shared orthologs"])
def test_poppler_reads_the_names_in_a_pdf(figures, name, tmp_path):
    export_scene(figures[name], tmp_path / "figure.pdf")
    text = subprocess.check_output(["pdftotext", "-enc", "UTF-8", tmp_path / "figure.pdf", "-"]).decode()
    assert all(name in text for name in (*ODD_NAMES[:2], "Müller–"))


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="Poppler is not installed")
def test_a_grid_has_the_same_cells_in_a_pdf_as_in_an_image(tmp_path):
    cells = np.random.default_rng(0).integers(0, 3, (6, 9))
    scene = Scene(batches=[Grid([(0, 0), (90, 60)], cells, ["#ff0000", "#00ff00", "#0000ff"])])
    export_scene(scene, tmp_path / "grid.pdf")
    export_scene(scene, tmp_path / "grid.png", None, 72)
    subprocess.check_call(["pdftoppm", "-r", "72", "-png", "-singlefile", "grid.pdf", "pdf"], cwd=tmp_path)
    for name in ("grid.png", "pdf.png"):
        with Image.open(tmp_path / name) as image:
            inside = np.asarray(image.convert("RGB"))[8:68, 8:98]
        assert (inside[2::10, 2::10].argmax(axis=2) == cells).all()
        assert (inside[7::10, 7::10].argmax(axis=2) == cells).all()


def test_a_pdf_of_thousands_of_rows_stays_within_the_page_size_that_viewers_allow(tmp_path):
    export_scene(Scene(batches=[Lines([[(0, 0), (200, 30_000)]])]), tmp_path / "tall.pdf")
    height = re.search(rb"/MediaBox \[0 0 \S+ (\S+)\]", (tmp_path / "tall.pdf").read_bytes())[1]
    assert float(height) <= 14_400


def test_the_clipboard_gets_an_image_and_svg(scene):
    copy_forms(clipboard_forms(scene))
    clipboard = QGuiApplication.clipboard()
    assert clipboard.image().width() > 1000
    assert set(ODD_NAMES) <= set(svg_texts(bytes(clipboard.mimeData().data("image/svg+xml").data())))
    clipboard.clear()


@pytest.mark.parametrize(
    ("name", "width", "words"),
    [
        ("tree.jpg", 80, "not a figure format"),
        ("tree.png", 9000, "too large"),
        ("no/tree.svg", 80, "Cannot write"),
    ],
)
def test_an_impossible_export_says_why_and_leaves_nothing(scene, tmp_path, name, width, words):
    with pytest.raises(OutputError, match=words):
        export_scene(scene, tmp_path / name, width)
    assert not list(tmp_path.iterdir())


def test_the_dialog_writes_what_it_announces(qtbot, odd_result, save_as):
    dialog = open_export_dialog(None, species_tree_scene(odd_result, TreeStyle(layout="circular")), "tree")
    dialog.kind.setCurrentIndex(dialog.kind.findData("png"))
    dialog.width_mm.setValue(9000)
    assert (dialog.preset.currentText(), dialog.save.isEnabled()) == ("Custom", False)
    dialog.preset.setCurrentText("One column (85 mm)")
    qtbot.waitUntil(dialog.save.isEnabled, timeout=60_000)
    summary, path = dialog.summary.text(), save_as("tree.png")
    with qtbot.waitSignal(dialog.exported, timeout=60_000):
        dialog.save.click()
    with Image.open(path) as image:
        assert f"{image.width:,} × {image.height:,} pixels" in summary
        assert image.width == round(85 / 25.4 * image.info["dpi"][0])
