"""Species as the first words of ids, as in OrthoFinder's leaves: ``Homo_sapiens_XP_0123.1``.

Both the name and the id may hold underscores, so the ids are divided word by word. A word that follows a
name belongs to it if it parts the genes into groups that meet in the same families, as two species of one
genus do. Kinds of ids within a species (``XP``, ``NP``, chromosomes) meet only where a family has paralogs.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from paraphylo.progress import Progress

ID_WORDS = re.compile(
    r"(?i)[NXYWAZ][PMRC]|PAC|TRINITY|NODE|lcl|gene|cds|rna|mrna|prot(ein)?|pep|orf|evm|maker|augustus|snap"
    r"|transcript|scaffold\d*|contig\d*|chr\w{0,3}|comp\d+|jgi|novel|locus|model|seq"
)
"""Words that begin an id, and are never a species."""
_EPITHET = re.compile(r"[a-z]{3,}|sp")
_MEETING = 0.6
_PRESENT = 0.4
_COMPARED = 3
_MOST_WORDS = 12

_Member = tuple[int, str]
"""A family, and what is left of an id."""


def leading_names(families: Sequence[Iterable[str]], progress: Progress) -> list[str]:
    """The names that the ids of `families` begin with, before an underscore. Empty if some id has none."""
    members = [(number, gene) for number, ids in enumerate(families) for gene in ids]
    groups, rest = _by_next_word(members)
    if rest or 2 * len(groups) > max(len(members), 6):
        return []
    names, waiting = [], [([word], own, len(groups) == 1) for word, own in groups.items()]
    while waiting:
        progress.check()
        words, own, is_all = waiting.pop()
        groups, rest = _by_next_word(own)
        kept = {word: group for word, group in groups.items() if _may_name(word, group, words, len(families))}
        if not (is_all or _are_epithets(words, kept)):
            kept = _without_alternatives(kept)
        rest += [member for word, group in groups.items() if word not in kept for member in group]
        if len(words) < _MOST_WORDS and len(kept) == 1 and not rest:
            waiting += [([*words, word], group, is_all) for word, group in kept.items()]
        elif kept and (
            (not rest and (is_all or _are_epithets(words, kept))) or _meet([*kept.values(), rest])
        ):
            # A word that parts species is kept whole, so it ends with the mark that `_name` looks for.
            waiting += [([*words, word + "_"], group, False) for word, group in kept.items()]
            names += ["_".join(word.removesuffix("_") for word in words)] * bool(rest)
        else:
            names.append(_name(words))
    return sorted(names)


def _by_next_word(members: Iterable[_Member]) -> tuple[dict[str, list[_Member]], list[_Member]]:
    groups, rest = defaultdict(list), []
    for family, text in members:
        word, _, after = text.partition("_")
        if word and after:
            groups[word].append((family, after))
        else:
            rest.append((family, text))
    return groups, rest


def _may_name(word: str, group: list[_Member], before: list[str], families: int) -> bool:
    """A word of a name recurs in many families, and one of an id in few."""
    if ID_WORDS.fullmatch(word) or "|" in word or " " in word:
        return False
    if _are_epithets(before, [word]):
        return True
    return families > 1 and len(group) > 1 and len({family for family, _ in group}) >= max(2, families / 50)


def _are_epithets(before: list[str], words: Iterable[str]) -> bool:
    return len(before) == 1 and before[0].isalpha() and all(map(_EPITHET.fullmatch, words))


def _without_alternatives(groups: dict[str, list[_Member]]) -> dict[str, list[_Member]]:
    """Two groups that hardly ever share a family are kinds of id within one species."""
    present = {word: {family for family, _ in group} for word, group in groups.items()}
    largest = sorted(present.values(), key=len)[-_COMPARED:]
    return {
        word: groups[word]
        for word, own in present.items()
        if all(10 * len(own & other) > min(len(own), len(other)) for other in largest)
    }


def _meet(groups: list[list[_Member]]) -> bool:
    """Whether most families that hold any group but the commonest hold two, and many of the groups."""
    present = sorted(({family for family, _ in group} for group in groups), key=len)
    counts = Counter(family for own in present for family in own)
    others = set().union(*present[:-1])
    is_usual = sum(len(own) ** 2 for own in present) >= _PRESENT * len(counts) * counts.total()
    return (
        is_usual
        and len(others) > 1
        and sum(counts[family] > 1 for family in others) >= _MEETING * len(others)
    )


def _name(words: list[str]) -> str:
    """Up to the last word that parts species, or to the epithet. What follows may be the start of the id."""
    parting = [place for place, word in enumerate(words) if word.endswith("_")]
    plain = [word.removesuffix("_") for word in words]
    is_binomial = len(words) > 1 and (_are_epithets(plain[:1], plain[1:2]) or plain[0] in ("GCA", "GCF"))
    return "_".join(plain[: max([is_binomial, *parting]) + 1])
