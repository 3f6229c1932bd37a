"""Started by double-click on Windows, Python has None for its three standard streams."""

import subprocess
import sys

from paraphylo.log import log_path
from paraphylo.project import Project, save_project


def without_console(program, *arguments):
    start = "import sys; sys.stdin = sys.stdout = sys.stderr = None\n"
    return subprocess.run([sys.executable, "-c", start + program, *arguments]).returncode


def test_the_window_draws_a_tree_and_what_it_prints_is_logged(tmp_path):
    program = "from paraphylo_gui.app import main; sys.exit(main(['--self-test', sys.argv[1]]))"
    assert without_console(program, tmp_path) == 0, log_path().read_text(encoding="utf-8")
    assert "Exemplaria" in (tmp_path / "species_tree.svg").read_text(encoding="utf-8")
    assert "Self-test passed." in log_path().read_text(encoding="utf-8")


def test_the_library_draws_a_tree(example_result, tmp_path):
    save_project(tmp_path / "saved.paraphylo", Project.of(example_result))
    program = "import paraphylo as p; p.write_results(p.open_result(sys.argv[1]), sys.argv[2])"
    assert without_console(program, tmp_path / "saved.paraphylo", tmp_path) == 0
    assert "Exemplaria" in (tmp_path / "species_tree.svg").read_text(encoding="utf-8")
    assert not log_path().exists()
