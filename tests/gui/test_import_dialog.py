import pytest
from PySide6.QtCore import Qt

from paraphylo.formats.load import load
from paraphylo.model.dataset import ImportOptions
from paraphylo_gui.dialogs.importing import ImportDialog
from tests.gui.driving import cells, settle, unnamed_controls, wait_until
from tests.solver.formats.helpers import fasta, protein


@pytest.fixture
def opened(window):
    def opened(*paths):
        dialogs.append(ImportDialog(window, list(paths), ImportOptions()))
        dialogs[-1].open()
        wait_until(dialogs[-1].file.count)
        return dialogs[-1]

    dialogs = []
    yield opened
    for dialog in dialogs:
        dialog.reject()
    settle()


def write_proteomes(folder, names, isoforms=False):
    for name in names:
        records = [(f"{name}x{gene}y", protein(f"{name}{gene}", 150)) for gene in range(6)]
        shorter = [(f"{gene}z", sequence[:90]) for gene, sequence in records if isoforms]
        (folder / f"{name}.faa").write_text(fasta(*records, *shorter))


def test_each_file_shows_what_it_was_taken_for_and_can_be_overruled(opened, tmp_path):
    write_proteomes(tmp_path, "ABCD")
    (tmp_path / "README").write_text("Four genomes.\n")
    (tmp_path / "sizes.csv").write_text("from,to\n1,20\n21,40\n")
    dialog = opened(tmp_path)
    wait_until(dialog.confirm.isEnabled)
    listed = dialog.file.files
    assert cells(listed, 0) == ["A.faa", "B.faa", "C.faa", "D.faa", "README", "sizes.csv"]
    assert cells(listed, 1)[3:5] == ["protein FASTA of D", "skipped: notes or a log"]
    assert cells(listed, 1)[5].startswith("skipped: pair table, but not")
    listed.setCurrentItem(listed.topLevelItem(1))
    dialog.file.read_as.setCurrentText("Skip it")
    dialog.file.read_as.activated.emit(dialog.file.read_as.currentIndex())
    wait_until(lambda: dialog.confirm.isEnabled() and "skipped: as you chose" in cells(listed, 1))
    assert cells(dialog.species, 0) == ["A", "C", "D"] and listed.currentItem().text(0) == "B.faa"
    assert load(tmp_path, dialog.options()).species == ("A", "C", "D") and not unnamed_controls(dialog)


def test_merging_unmarked_isoforms_is_offered(opened, tmp_path):
    write_proteomes(tmp_path, "ABC", isoforms=True)
    dialog = opened(tmp_path)
    wait_until(dialog.confirm.isEnabled)
    assert "A, B and C" in dialog.isoforms.text() and cells(dialog.species, 1) == ["12"] * 3
    dialog.merge.click()
    wait_until(dialog.confirm.isEnabled)
    assert dialog.isoforms.text().startswith("18 proteins") and cells(dialog.species, 1) == ["6"] * 3
    assert dialog.options().merge_similar


def test_a_map_beside_the_trees_is_offered(opened, tmp_path):
    (tmp_path / "trees.nwk").write_text("((x1,x2),x3);\n((x4,x5),x6);\n")
    (tmp_path / "genes.link").write_text("A:x1;x4\nB:x2;x5\nC:x3;x6\n")
    dialog = opened(tmp_path / "trees.nwk")
    assert "genes.link" in dialog.offer.text.text()
    dialog.use_map.click()
    wait_until(dialog.confirm.isEnabled)
    assert dialog.options().species_map == str(tmp_path / "genes.link")
    assert cells(dialog.species, 0) == ["A", "B", "C"]


def test_misread_species_are_listed_so_that_they_can_be_put_right(opened, tmp_path):
    write_proteomes(tmp_path, "ABC")
    (tmp_path / "secreted.faa").write_text("".join((tmp_path / "A.faa").read_text().splitlines(True)[:8]))
    dialog = opened(tmp_path)
    wait_until(dialog.problem.isVisible)
    assert "secreted are in A" in dialog.problem.text.text() and not dialog.confirm.isEnabled()
    dialog.species.topLevelItem(3).setCheckState(0, Qt.CheckState.Unchecked)
    assert dialog.confirm.isEnabled() and load(tmp_path, dialog.options()).species == ("A", "B", "C")
