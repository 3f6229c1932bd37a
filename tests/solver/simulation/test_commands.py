import json

import numpy as np
import pytest

from paraphylo.cli import main
from paraphylo.files import resource_path
from paraphylo.formats.load import load
from paraphylo.formats.trees.species_trees import read_species_tree
from paraphylo.model.dataset import ImportOptions
from paraphylo.model.tree import NamedTree
from paraphylo.simulation.example import write_example
from paraphylo.simulation.simulate import Scenario, simulate
from paraphylo.trees.distances import compare_trees


def paraphylo(*arguments):
    return main([str(argument) for argument in arguments])


def named_pairs(relation):
    return {(relation.genes.name(a), relation.genes.name(b)) for a, b in relation.pairs.tolist()}


def test_the_files_read_back_as_the_simulation(tmp_path):
    flags = ["--species", 5, "--families", 30, "--transfer", 0.5, "--noise", 0.1, "--scores", "--seed", 3]
    assert paraphylo("simulate", "-o", tmp_path, *flags) == 0
    truth = simulate(Scenario(species=5, families=30, transfer=0.5, noise=0.1, scores=True, seed=3))
    assert named_pairs(load([tmp_path / "pairs.tsv"]).relation) == named_pairs(truth.dataset.relation)
    assert named_pairs(load([tmp_path / "truth/orthologs.tsv"]).relation) == named_pairs(truth.true_relation)
    hits = load([tmp_path / "hits.tsv"], ImportOptions(species_map=str(tmp_path / "species_map.tsv"))).hits
    assert np.array_equal(hits.target, truth.dataset.hits.target)
    assert np.allclose(hits.bitscore, truth.dataset.hits.bitscore)
    assert not any(
        compare_trees(read_species_tree(tmp_path / "truth/species_tree.nwk"), truth.species_tree).raw
    )
    rows = (tmp_path / "truth/transfers.tsv").read_text().splitlines()[1:]
    assert len(rows) == sum(len(transfer.genes) for transfer in truth.transfers) > 0
    assert json.loads((tmp_path / "truth/scenario.json").read_text())["seed"] == 3


def test_simulate_run_and_compare_with_awkward_names(tmp_path, capsys):
    tree = tmp_path / "mine.nwk"
    tree.write_text("""((('a&b <i>"x":(1)','=1+1'),'Müller–株'),(d,e));""", encoding="utf-8")
    assert paraphylo("simulate", "-o", tmp_path / "s", "--species-tree", tree, "--families", 150) == 0
    assert paraphylo("run", tmp_path / "s/pairs.tsv", "-o", tmp_path / "r", "--threads", 1) == 0
    capsys.readouterr()
    assert paraphylo("compare", tmp_path / "r/species_tree.nwk", tree) == 0
    rows = [line.split("\t")[:3] for line in capsys.readouterr().out.splitlines()]
    assert rows == [["measure", "raw", "normalised"]] + [
        [key, "0", "0.0000"] for key in ("RC", "MC", "NS", "TT")
    ]


def test_a_second_simulation_leaves_nothing_of_the_first(tmp_path):
    assert paraphylo("simulate", "-o", tmp_path, "--families", 5, "--scores") == 0
    assert paraphylo("simulate", "-o", tmp_path, "--families", 5) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["pairs.tsv", "truth"]


def test_a_flag_without_effect_is_pointed_out(tmp_path, capsys):
    flags = ["--families", 5, "--noise-model", "paralogous", "--scores", "--divergence", 1]
    assert paraphylo("simulate", "-o", tmp_path, *flags) == 0
    assert capsys.readouterr().err == "--noise-model has no effect without --noise.\n"


def test_the_users_own_files_are_not_replaced(tmp_path, capsys):
    (tmp_path / "pairs.tsv").write_text("mine")
    assert paraphylo("simulate", "-o", tmp_path) == 2
    assert "would replace" in capsys.readouterr().err
    assert (tmp_path / "pairs.tsv").read_text() == "mine"


@pytest.mark.parametrize(
    ("flags", "message"), [(["--noise", 2], "from 0 to 1"), (["--species-tree", "absent.nwk"], "absent.nwk")]
)
def test_bad_settings_write_nothing(tmp_path, capsys, flags, message):
    assert paraphylo("simulate", "-o", tmp_path / "new", *flags) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "new").exists()


def test_a_species_tree_that_cannot_be_dated_is_named(tmp_path, capsys):
    (tmp_path / "mine.nwk").write_text("((a:1,b:-1):1,c:1);")
    assert paraphylo("simulate", "-o", tmp_path / "new", "--species-tree", tmp_path / "mine.nwk") == 2
    assert "mine.nwk: The species tree has" in capsys.readouterr().err and not (tmp_path / "new").exists()


def test_compare_names_the_species_that_it_leaves_out(tmp_path, capsys):
    (tmp_path / "a.nwk").write_text("(((a,b),c),extra);")
    (tmp_path / "b.nwk").write_text("((a,c),b,other);")
    assert paraphylo("compare", tmp_path / "a.nwk", tmp_path / "b.nwk") == 0
    out, err = capsys.readouterr()
    assert "TT\t1\t1.5000" in out and "a.nwk: extra" in err and "b.nwk may be unrooted" in err


def test_the_script_makes_the_bundled_example(tmp_path):
    write_example(tmp_path)
    for name in ("example.tsv", "true_tree.nwk"):
        assert (tmp_path / name).read_text() == resource_path("example", name).read_text()


def test_the_example_gives_its_true_tree(example_result):
    result, truth = example_result, read_species_tree(resource_path("example", "true_tree.nwk"))
    found = compare_trees(NamedTree(result.fit.tree, result.genes.species), truth)
    assert len(found.shared) == 10 and not any(found.raw)
    assert result.fit.proven and np.allclose(result.families.cost, result.families.lower_bound)
    assert (result.table.inserted * result.table.deleted).any()
