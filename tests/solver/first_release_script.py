"""What the manual of the first release taught. It stands for users' scripts: never change it."""

# ruff: noqa
# fmt: off
import paraphylo

dataset = paraphylo.load([paraphylo.example_path()])
result = paraphylo.analyse(dataset, paraphylo.Settings(method="published", bootstrap=20))

summary = paraphylo.summarise(result)
assert summary["triples_proven"]
print(summary["support"], paraphylo.species_tree_text(result))

paraphylo.write_results(result, "results")
again = paraphylo.open_result("results/result.paraphylo")
assert paraphylo.species_tree_text(again, "nexus") == paraphylo.species_tree_text(result, "nexus")

def watch(update):
    print(update.stage, update.fraction)
    progress.cancel()


progress = paraphylo.Progress(watch)
try:
    paraphylo.analyse(dataset, progress=progress)
except paraphylo.Cancelled:
    print("Stopped, with no process left behind.")

try:
    paraphylo.load([paraphylo.example_path()], paraphylo.ImportOptions(exclude=("Exemplaria primo",)))
except paraphylo.InputError as error:
    print(error.cause, error.remedy)

from pathlib import Path

import paraphylo
from paraphylo.figures.species_tree import species_tree_scene
from paraphylo.figures.svg import to_svg
from paraphylo.figures.tree_style import CladeStyle, TreeStyle

result = paraphylo.analyse(paraphylo.load([paraphylo.example_path()]), paraphylo.Settings(threads=1))
pair = CladeStyle(("Nusquamia australis", "Nusquamia borealis"), colour="#1f7fc0", shaded=True)
style = TreeStyle(layout="circular", labels=("support", "duplications"), clades=(pair,))
Path("tree.svg").write_text(to_svg(species_tree_scene(result, style), width_mm=120), encoding="utf-8")

from paraphylo.history.reconciliation import reconcile

assert result.history.duplications.sum() > 0 and result.history.losses.sum() > 0
assert all(candidate.genes for candidate in result.history.transfers)
assert reconcile(result.refined[0], result.genes, result.fit.tree).tree.leaves().size > 0
