"""Species names as people type them."""

from __future__ import annotations

import re


def plain_name(name: str) -> str:
    """`name` without what may differ between two spellings: case, underscores, a sequence file's ending."""
    stem = re.sub(r"(\.(faa|fa|fas|fasta|fna|pep|aa|gbk|gbff|gb|gz))+$", "", name.casefold())
    return " ".join(stem.replace("_", " ").split())
