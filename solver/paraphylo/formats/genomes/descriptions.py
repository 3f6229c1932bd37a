"""The product name in a FASTA header, without what each database writes around it."""

from __future__ import annotations

import re

_ENSEMBL = re.compile(r"(?:pep|cds|cdna)(?::\S+)? \S+:\S")
_NCBI_TAGS = re.compile(r"\[\w+=")
_COORDINATES = re.compile(r"# \d+ # \d+ # |len=\d+ path=")
_FIELDS = (
    re.compile(r"(?:^| )description:(.+)"),
    re.compile(r"\[protein=(.+?)\](?= \[\w+=|$)"),
    re.compile(r"(?:^| )gene_symbol:(\S+)"),
    re.compile(r"\[gene=([^\]]+)\]"),
)
_BEFORE = re.compile(r"^(?:[A-Z]{2,3}_?\d{5,}\.\d+ )?(?:(?:MULTISPECIES|PREDICTED): )*")
# Brackets at the end hold the organism, unless they hold a cofactor such as [NAD+] or [Cu-Zn].
_AFTER = re.compile(r" OS=.*|(?:^| )\[(?:Source:|\[?[A-Z][a-z]{2,}+(?![A-Z\d-])|uncultured )[^=]*\]$")
_LONGEST = 1000


def product_name(description: str) -> str:
    """What the members of a family are likely to have in common. Empty if the header names no product."""
    text = description[:_LONGEST]
    if _COORDINATES.match(text):
        return ""
    if _ENSEMBL.match(text) or _NCBI_TAGS.match(text):
        text = next((found[1] for field in _FIELDS if (found := field.search(text))), "")
    text = _AFTER.sub("", _BEFORE.sub("", text)).strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text
