"""The TREES block of Nexus files."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from paraphylo.formats.trees.newick import COMMENT, QUOTED, WrittenTree, scan_trees, unquote
from paraphylo.progress import Progress

_START = re.compile(r"\s*#nexus", re.IGNORECASE)
_STATEMENT = re.compile(rf"(?:{QUOTED}|{COMMENT}|[^;'\"\[]++|['\"])*+(?:;|\[.*|\Z)", re.DOTALL)
_WORD = re.compile(rf"{COMMENT}|({QUOTED}|[,=;]|[^\s,=;\[]+)")


def is_nexus(text: str) -> bool:
    return bool(_START.match(text))


def scan_nexus(text: str, file: str, progress: Progress) -> Iterator[WrittenTree]:
    """The trees, with leaves named through the TRANSLATE table or, lacking one, the numbered taxa."""
    names: dict[str, str] = {}
    header = _START.match(text)
    for statement in _STATEMENT.finditer(text, header.end() if header else 0):
        words = (word for word in _WORD.finditer(text, *statement.span()) if word[1])
        command = next((word[1].casefold() for word in words), "")
        if command == "taxlabels":
            labels = [unquote(word[1]) for word in words if word[1] != ";"]
            names = {str(place): label for place, label in enumerate(labels, 1)} | {x: x for x in labels}
        elif command == "translate":
            entries = [unquote(word[1]) for word in words if word[1] not in (",", ";")]
            names = dict(zip(entries[::2], entries[1::2], strict=False))
        elif command in ("tree", "utree"):
            start = next((word.end() for word in words if word[1] == "="), statement.start())
            for tree in scan_trees(text, file, progress, start, statement.end()):
                tree.names = {node: names.get(name, name) for node, name in tree.names.items()}
                yield tree


def to_nexus(names: Sequence[str], newick: str, remark: str = "") -> str:
    """A file of one rooted tree, whose leaves in `newick` are the numbers of `names`, from 1."""
    words = [_quote(name) for name in names]
    taxa = "".join(f"\t\t{word}\n" for word in words)
    table = ",\n".join(f"\t\t{place} {word}" for place, word in enumerate(words, 1))
    comment = f"[{remark}]\n" if remark else ""
    return (
        f"#NEXUS\n{comment}begin taxa;\n\tdimensions ntax={len(words)};\n\ttaxlabels\n{taxa}\t;\nend;\n"
        f"begin trees;\n\ttranslate\n{table}\n\t;\n\ttree species_tree = [&R] {newick}\nend;\n"
    )


def _quote(name: str) -> str:
    """Nexus has more punctuation than Newick, and reads a bare number as a taxon's position."""
    plain = re.fullmatch(r"[A-Za-z][A-Za-z0-9_.]*", name)
    return name if plain else "'" + " ".join(name.splitlines()).replace("'", "''") + "'"
