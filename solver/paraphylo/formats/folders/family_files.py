"""What lies around gene trees: the alignments they were made from, more trees of the same, a species tree."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence

from paraphylo.formats.genomes import fasta
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head
from paraphylo.formats.trees import gene_trees

_SPECIES_TREE = re.compile(r"species.?tree|^species\.", re.IGNORECASE)
_BEST_TREE = ("reconcil", "geneTree.newick", "treefile", "bestTree")
_NOT_IN_LEAVES = re.compile(r"\W")
_COMPARED = 50


class FamilyFiles:
    """`leaves` holds those of each file that is one tree, and `all_leaves` a sample of every file's."""

    def __init__(self, trees: Sequence[InputFile]):
        self.count = len(trees)
        self.leaves: dict[InputFile, frozenset[str]] = {}
        self.all_leaves: dict[str, InputFile] = {}
        for file in trees:
            file.progress.check()
            head = Head(file)
            leaves = frozenset(gene_trees.first_leaves(head))
            self.all_leaves.update(dict.fromkeys(sorted(leaves), file))
            if leaves and gene_trees.is_single(head):
                self.leaves[file] = leaves

    def are_mapped_by(self, head: Head) -> bool:
        """Whether most rows of two cells have a leaf and no other of its tree, as one family's map does."""
        trees = [
            [self.all_leaves.get(cell) for cell in row.cells] for row in head.rows if len(row.cells) == 2
        ]
        return head.width == 2 and 2 * sum(a is not b for a, b in trees) > len(trees)

    def alignments(self, sequences: Sequence[InputFile]) -> set[InputFile]:
        """The files that hold the leaves of one tree, and their like, whose families have no tree."""
        if not sequences:
            return set()
        trees = defaultdict(list)
        for leaves in set(self.leaves.values()):
            spelled = frozenset(map(_spelled, leaves))
            for leaf in spelled:
                trees[leaf].append(spelled)
        found = set()
        for file in sequences:
            file.progress.check()
            head = Head(file)
            ids = set(map(_spelled, fasta.first_ids(head)))
            for leaves in (own for gene in sorted(ids)[:3] for own in trees.get(gene, ())[:_COMPARED]):
                shared = len(ids & leaves)
                if shared > max(2, 0.8 * len(ids)) and (head.is_cut or 2 * shared > len(leaves)):
                    found.add(file)
                    break
        likeness = [lambda f: f.path.name, lambda f: (f.path.parent.parent, f.path.suffix)]
        for like in likeness:
            known, every = Counter(map(like, found)), Counter(map(like, sequences))
            found |= {
                file for file in sequences if 3 * known[like(file)] >= every[like(file)] and file.size < 2**18
            }
        return found

    def species_trees(self, species: Collection[str]) -> Iterator[InputFile]:
        """Single trees among others that are named so, or whose leaves are the `species` or parts of ids."""
        if self.count < 2:
            return
        named = [
            f
            for f in self.leaves
            if _SPECIES_TREE.search(f.path.name) or _SPECIES_TREE.search(f.path.parent.name)
        ]
        yield from named if len(named) < self.count else ()
        sample = "\n".join(
            f"_{_spelled(leaf)}_" for leaf in list(self.all_leaves)[:: len(self.all_leaves) // 5000 + 1]
        )
        for file, leaves in self.leaves.items():
            if len(self.all_leaves) > 2 * len(leaves) and all(
                leaf in species or sample.count(f"_{_spelled(leaf)}_") > 2 for leaf in leaves
            ):
                yield file

    def further_trees(self, kept: Collection[InputFile]) -> Iterator[InputFile]:
        """All but the best tree of each family. Trees of species, in contrast, overlap or all agree."""
        families = defaultdict(list)
        for file in kept:
            if file in self.leaves:
                families[self.leaves[file]].append(file)
        if len(families) > 1 and sum(map(len, families)) == len(frozenset().union(*families)):
            for files in families.values():
                yield from sorted(
                    files, key=lambda file: [word not in file.path.name for word in _BEST_TREE]
                )[1:]


def _spelled(name: str) -> str:
    """Tree programs replace the marks that they dislike."""
    return _NOT_IN_LEAVES.sub("_", name)
