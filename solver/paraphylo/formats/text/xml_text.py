"""Names as XML."""

from __future__ import annotations

import html
import re

_FORBIDDEN = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def escaped(text: str) -> str:
    """`text` for an element or a quoted attribute. Characters that XML cannot hold become spaces."""
    return html.escape(_FORBIDDEN.sub(" ", text))
