"""Files that the user did not give, but that lie beside the input and would help."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path, PurePath

from paraphylo.errors import InputError
from paraphylo.formats.species.species_map import SpeciesMap, could_be_map
from paraphylo.formats.text.archives import is_hidden, plain_file
from paraphylo.formats.text.rows import Head
from paraphylo.progress import Progress

_MOST_FILES = 200
_LARGEST_MAP = 2**28
_NUMBERED_FILE = re.compile(r"^\d+: (.+)\.\w+$", re.MULTILINE)


def _beside(path: PurePath) -> Iterator[Path]:
    with suppress(OSError):
        entries = sorted(
            Path(path).absolute().parent.iterdir(),
            key=lambda p: (not re.search("(?i)map|link|species", p.name), p),
        )
        yield from islice(
            (entry for entry in entries if not is_hidden(entry.name) and entry.is_file()), _MOST_FILES
        )


def map_beside(paths: Sequence[str], ids: Collection[str], progress: Progress) -> str | None:
    """A species map in the folder of the first path that knows all of `ids`."""
    given = {Path(path).absolute() for path in paths}
    for path in _beside(PurePath(paths[0])) if ids else ():
        progress.check()
        with suppress(InputError, OSError):
            file = plain_file(path, progress)
            if path not in given and file.size < _LARGEST_MAP and could_be_map(Head(file)):
                known = SpeciesMap([file], ids)
                species = [tuple(known.species(gene)) for gene in ids]
                if all(species) and len(set(species)) <= max(3, len(ids) / 2):
                    return str(path)
    return None


def better_file(path: PurePath, patterns: Sequence[str]) -> Path | None:
    """What fits one of the glob `patterns` in the folder of `path`, or in the one above."""
    with suppress(OSError):
        for folder in Path(path).absolute().parents[:2]:
            for pattern in patterns:
                if found := sorted(folder.glob(pattern)):
                    return found[0]
    return None


def orthofinder_species(tree: PurePath) -> list[str]:
    """The species as the leaves spell them, from the run that the file `tree` is still part of."""
    for name in ("WorkingDirectory/SpeciesIDs.txt", "Log.txt"):
        with suppress(InputError, OSError):
            text = plain_file(Path(tree).absolute().parent.parent / name).head()
            if names := _NUMBERED_FILE.findall(text):
                return [re.sub(r"[. ]", "_", name) for name in names]
    return []
