import json
import random
import subprocess
import sys

import pytest

from paraphylo.cli import main
from paraphylo.files import example_path
from paraphylo.formats.trees.species_trees import read_species_tree
from paraphylo.trees.distances import compare_trees

EXAMPLE = example_path()
TRUE_TREE = EXAMPLE.with_name("true_tree.nwk")


def run(folder, *arguments):
    assert main(["run", *map(str, arguments), "-o", str(folder)]) == 0
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def figures(summary):
    return {key: value for key, value in summary.items() if not isinstance(value, dict | list)}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    return folder, run(folder, "--example", "--bootstrap", 10, "--threads", 2)


def test_the_example_gives_its_true_tree(first):
    folder, summary = first
    found = read_species_tree(folder / "species_tree.nwk")
    assert compare_trees(found, read_species_tree(TRUE_TREE)).raw.rc == 0
    assert summary["triples_proven"] and summary["unproven_families"] == 0
    assert len(summary["inputs"][0]["sha256"]) == 64


def test_line_order_gene_names_and_threads_change_nothing(first, tmp_path):
    folder, summary = first
    rng, names, lines = random.Random(1), {}, []
    for line in EXAMPLE.read_text(encoding="utf-8").splitlines()[1:]:
        cells = line.split("\t")
        sides = [f"{s}\t{names.setdefault((s, g), f'x{rng.random()}')}" for s, g in (cells[:2], cells[2:4])]
        lines.append("\t".join(rng.sample(sides, 2)))
    rng.shuffle(lines)
    (tmp_path / "other.tsv").write_text("\n".join(lines), encoding="utf-8")
    other = run(tmp_path / "out", tmp_path / "other.tsv", "--bootstrap", 10, "--threads", 1)
    assert figures(other) == figures(summary)
    for name in ("species_tree.nwk", "consensus_tree.nwk", "triples.tsv", "branches.tsv", "roots.tsv"):
        assert (tmp_path / "out" / name).read_bytes() == (folder / name).read_bytes()


def test_a_project_runs_again_with_its_settings_unless_a_flag_overrides_them(first, tmp_path):
    folder, summary = first
    again = run(tmp_path, folder / "result.paraphylo", "--seed", 0, "--no-refine")
    assert figures(again) == figures(summary)
    assert (again["settings"]["bootstrap"], again["settings"]["refine"]) == (10, False)


def test_without_a_duplication_there_is_a_reason_and_no_stale_tree(tmp_path, capsys):
    (tmp_path / "pairs.tsv").write_text("A\ta\tB\tb\nA\ta\tC\tc\nB\tb\tC\tc\n")
    (tmp_path / "species_tree.nwk").write_text("from an earlier run")
    summary = run(tmp_path, tmp_path / "pairs.tsv")
    assert summary["support"] is None and "duplication" in summary["no_tree_reason"]
    assert summary["no_tree_reason"] in capsys.readouterr().out
    assert not (tmp_path / "species_tree.nwk").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.tsv"], "absent.tsv"),
        (["bad.tsv"], "bad.tsv, line 3"),
        (["--example", "--threads", "0"], "threads"),
        (["--example", "--method", "combined"], "combined"),
        (["--example", "--exclude", "Nobody"], "Nobody"),
        (["broken.paraphylo"], "damaged"),
        ([], "input files"),
    ],
)
def test_bad_input_gives_one_message_and_code_2(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.tsv").write_text("species_a\tgene_a\tspecies_b\tgene_b\nA\ta\tB\tb\nA\ta\tC\n")
    (tmp_path / "broken.paraphylo").write_bytes(b"PK")
    assert main(["run", *arguments, "-o", "out"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "out").exists()


def test_results_never_replace_their_input(first, capsys):
    folder, _ = first
    assert main(["run", str(folder / "edited_orthology.tsv"), "-o", str(folder)]) == 2
    assert "would replace this input" in capsys.readouterr().err


def test_score_supports_the_true_tree_and_its_root(first, tmp_path, capsys):
    assert main(["score", str(TRUE_TREE), str(first[0] / "result.paraphylo"), "-o", str(tmp_path)]) == 0
    assert "contradict" not in capsys.readouterr().out
    best = read_species_tree(tmp_path / "best_rooted.nwk")
    assert compare_trees(best, read_species_tree(TRUE_TREE)).raw.rc == 0
    assert "\tsupport\t" in (tmp_path / "scored_branches.tsv").read_text(encoding="utf-8").split("\n", 1)[1]


def test_help_loads_nothing_heavy():
    script = (
        "import sys; from paraphylo.cli.program import build_parser; build_parser().format_help();"
        "print(*{'numba', 'toytree', 'scipy', 'pulp', 'PySide6'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b""


def test_a_run_needs_no_qt_and_opens_no_socket(tmp_path):
    """The guard is in `sitecustomize`, so it also holds in the worker processes."""
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\n"
        "sys.modules['PySide6'] = None\n"
        "used = ('socket.connect', 'socket.getaddrinfo', 'socket.sendto')\n"
        "sys.addaudithook(lambda event, _: event in used and os._exit(9))\n"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(tmp_path))
        subprocess.run([sys.executable, "-m", "paraphylo", "run", "--example", "-o", tmp_path], check=True)
    assert "<svg" in (tmp_path / "species_tree.svg").read_text(encoding="utf-8")


def test_fungi16_gives_the_figures_of_an_independent_exact_program(real_data, tmp_path):
    summary = run(tmp_path, real_data / "fungi16" / "pairs.tsv.gz", "--method", "published")
    expected = {
        "species": 16, "genes": 82_125, "pairs": 504_133, "families": 7_676, "edit_cost": 0,
        "informative_families": 1_220, "triple_weight_total": 148_439, "triple_weight_kept": 119_675,
        "triple_weight_bound": 119_675, "triples_proven": True,
    }  # fmt: skip
    assert {key: summary[key] for key in expected} == expected
