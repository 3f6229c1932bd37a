"""The stated limits, set well above real data. Input past one is refused before any long work."""

from __future__ import annotations

from paraphylo.errors import LimitError

MAX_FILE_BYTES = 16 * 2**30
MAX_LINE_CHARS = 512 * 2**20
MAX_DEPTH = 1_000_000
MAX_FILES = 1_000_000
MAX_ARCHIVE_DEPTH = 4
MAX_PAIRS = 500_000_000
MAX_ASSEMBLY_BASES = 30_000_000
MAX_SPECIES = 1_000
MAX_FAMILY_GENES = 20_000


def check_file(size: int, file: str) -> None:
    if size > MAX_FILE_BYTES:
        cause = f"Unpacked, the file is larger than the limit of {MAX_FILE_BYTES / 2**30:g} GiB."
        raise LimitError(cause, "Keep only the species that you need, or split it.", file)


def check_line(length: int, file: str, line: int) -> None:
    if length > MAX_LINE_CHARS:
        cause = f"The line is longer than the limit of {MAX_LINE_CHARS:,} characters."
        raise LimitError(cause, "Check that this is the right file, or break the line.", file, line)


def check_depth(depth: int, file: str | None = None, line: int | None = None) -> None:
    if depth > MAX_DEPTH:
        cause = f"The nesting is deeper than the limit of {MAX_DEPTH:,} levels."
        raise LimitError(cause, "Check that this is the right file.", file, line)


def check_file_count(count: int, file: str) -> None:
    if count > MAX_FILES:
        cause = f"The input holds more than the limit of {MAX_FILES:,} files."
        raise LimitError(cause, "Choose the folder that holds just the data.", file)


def check_archive_depth(depth: int, file: str) -> None:
    if depth > MAX_ARCHIVE_DEPTH:
        cause = f"Archives lie within each other deeper than the limit of {MAX_ARCHIVE_DEPTH}."
        raise LimitError(cause, "Unpack them first.", file)


def check_pairs(count: int, file: str) -> None:
    if count > MAX_PAIRS:
        cause = f"The input gives more than the limit of {MAX_PAIRS:,} pairs."
        raise LimitError(cause, "Export the orthologs of fewer species.", file)


def check_assembly(bases: int, file: str) -> None:
    if bases > MAX_ASSEMBLY_BASES:
        raise LimitError(
            f"The DNA is longer than the limit of {MAX_ASSEMBLY_BASES:,} bases for finding genes, which "
            "works for one prokaryote only.",
            "Give this species' annotated proteins or coding sequences.",
            file,
        )


def check_species(count: int) -> None:
    if count > MAX_SPECIES:
        raise LimitError(
            f"The input has {count:,} species, and the limit is {MAX_SPECIES:,}.",
            "Check how gene ids map to species, or leave some species out.",
        )


def too_few_species(count: int) -> str:
    """What to say before a run on so few species, or nothing. Their orthologs can still be found."""
    if count >= 3:
        return ""
    verb = "is" if count == 1 else "are"
    return f"A tree needs at least three species, and there {verb} {count}. Add more to get a tree."


def check_family(size: int, gene: str) -> None:
    if size > MAX_FAMILY_GENES:
        raise LimitError(
            f"The family of gene {gene} has {size:,} genes, and the limit is {MAX_FAMILY_GENES:,}.",
            "Unrelated families have probably been chained together: infer orthology with stricter "
            "thresholds.",
        )
