"""Numbers and names in sentences, written alike in figures, messages and reports."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import count

_NOT_PLAIN = re.compile(r"[^A-Za-z0-9_.-]+")


def counted(number: int, singular: str, plural: str | None = None) -> str:
    """``1 gene``, ``1,200 genes``."""
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"


def share(value: float, missing: str = "no evidence") -> str:
    """A support value with two decimals. Only a true 1 is written as 1.00."""
    if math.isnan(value):
        return missing
    return f"{min(value, 0.99) if value < 1 - 1e-9 else value:.2f}"


def probability(value: float, missing: str = "no evidence") -> str:
    """Two decimals, never rounded up to a threshold or to certainty."""
    return missing if math.isnan(value) else f"{min(int(value * 100 + 1e-9), 99) / 100:.2f}"


def percent(part: float) -> str:
    """A share as a percentage with two significant digits, so that no gap is written as none."""
    if not part:
        return "0%"
    decimals = max(0, 1 - math.floor(math.log10(100 * abs(part))))
    return f"{100 * part:.{decimals}f}%"


def amount(value: float) -> str:
    """A cost or a weight, with at most two decimals."""
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def duration(seconds: float) -> str:
    """An estimate, no more exact than it can be."""
    if seconds < 90:
        return "a minute" if seconds >= 45 else "half a minute" if seconds >= 15 else "a few seconds"
    minutes = seconds / 60
    if minutes < 90:
        return f"{round(minutes) if minutes < 10 else 5 * round(minutes / 5)} minutes"
    return f"{round(minutes / 60):,} hours"


def listing(names: Iterable[str], most: int = 4) -> str:
    """``A, B and C``, or with more than `most` names ``A, B, C and 7 more``."""
    listed = list(names)
    if len(listed) > most:
        listed = [*listed[: most - 1], f"{len(listed) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(listed[:-1]), *listed[-1:]]))


def species_listing(species: Iterable[int], names: Sequence[str], most: int = 4) -> str:
    return listing((names[number] for number in sorted(species)), most)


def plain_names(names: Sequence[str]) -> list[str]:
    """Names that need no quotes in any program, and are still distinct. Those that were plain stay."""
    taken, plain = set(names), []
    for name in names:
        if _NOT_PLAIN.search(name):
            letters = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
            stem = _NOT_PLAIN.sub("_", letters).strip("_") or "species"
            numbered = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
            name = next(candidate for candidate in numbered if candidate not in taken)
            taken.add(name)
        plain.append(name)
    return plain
