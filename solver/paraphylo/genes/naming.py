"""What to call a set of genes."""

from __future__ import annotations

import re
from collections import Counter

from paraphylo.model.arrays import Ints
from paraphylo.model.relation import Genes

_SAYS_NOTHING = re.compile(r"hypothetical|uncharacteri[sz]ed|unknown|unnamed", re.IGNORECASE)


def common_description(genes: Genes, members: Ints) -> str:
    """The commonest description of `members`; "hypothetical protein" only if there is no other."""
    counts = Counter(filter(None, (genes.descriptions[gene] for gene in members.tolist())))
    return min(
        counts,
        key=lambda text: (bool(_SAYS_NOTHING.search(text)), -counts[text], len(text), text),
        default="",
    )
