"""Which files to read. A file chosen by name must be usable; a folder may hold anything beside the data."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import PurePath

from paraphylo.errors import InputError
from paraphylo.formats import registry
from paraphylo.formats.collector import Format, Kind
from paraphylo.formats.folders import unusable_files
from paraphylo.formats.folders.result_folders import OUR_PAIRS
from paraphylo.formats.pairs import pair_table, proteinortho
from paraphylo.formats.report import Report, listed, shown
from paraphylo.formats.species import ids, species_map
from paraphylo.formats.species.naming import SEQUENCE_SUFFIXES, unpacked_name
from paraphylo.formats.text.decoding import NotText
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import SPACES, Head
from paraphylo.formats.trees import gene_trees

_DATA = (Kind.PAIRS, Kind.HITS, Kind.TREES, Kind.SEQUENCES)
_GIVE = (
    "Give genomes (FASTA, GenBank), gene trees, tabular hits, the output of an orthology program, or a table "
    "with the columns species_a, gene_a, species_b, gene_b."
)


class Selection:
    """The files to read by format, and why each of the others cannot be.

    `doubtful` holds the tables that are read as pairs although they have the shape of a species map.
    """

    def __init__(
        self, files: Sequence[InputFile], report: Report, has_rule: bool, chosen_map: InputFile | None = None
    ):
        """`has_rule`: the user has said which part of an id is the species."""
        self.report, self.has_rule, self.chosen_map = report, has_rule, chosen_map
        self.doubtful: list[InputFile] = []
        self.files: defaultdict[Format, list[InputFile]] = defaultdict(list)
        self.problems: dict[InputFile, InputError] = {}
        self._formats: dict[InputFile, Format] = {}
        self._empty: list[InputFile] = []
        for file in files:
            file.progress.check()
            self._classify(file)
        self._settle_maps()

    def _add(self, file: InputFile, form: Format) -> None:
        self.files[form].append(file)
        self._formats[file] = form

    def of_kind(self, *kinds: Kind) -> list[InputFile]:
        return [file for form, files in self.files.items() if form.kind in kinds for file in files]

    def format_of(self, file: InputFile) -> Format | None:
        return self._formats.get(file)

    def settle(self, paths: Sequence[str]) -> None:
        """Leave out what only accompanies the data. Raise an error if no data, or clashing data, is left."""
        self.skip(
            pair_table.PAIR_TABLE, self._is_earlier_result, "an earlier result; choose it by name to read it"
        )
        self.skip(gene_trees.GENE_TREES, self._is_species_tree, "a single tree beside other data")
        self.skip(proteinortho.GRAPH, self._has_better_graph, "the .proteinortho-graph of this run is read")
        self.skip(
            pair_table.PAIR_TABLE, self._is_stray_table, "a table without a known header beside other data"
        )
        self._raise_problems(paths)
        trees, rest = self.of_kind(Kind.TREES), self.of_kind(Kind.PAIRS, Kind.HITS)
        if trees and rest:
            kind = self._formats[rest[0]].kind.value
            cause = f"The input has both gene trees ({trees[0].name}) and {kind} ({rest[0].name})."
            raise InputError(cause, "A run starts from one of them: choose just those files.")
        sources = [form.name for form, files in self.files.items() if files and form.kind is Kind.PAIRS]
        if len(sources) > 1:
            self.report.warn(f"Pairs from different sources were pooled: {listed(sorted(sources))}.")

    def skip(self, form: Format, unwanted: Callable[[InputFile], object], reason: str) -> None:
        dropped = {file for file in self.files[form] if unwanted(file)}
        self.files[form] = [file for file in self.files[form] if file not in dropped]
        for file in dropped:
            self.report.skip(file.name, reason)

    def _classify(self, file: InputFile) -> None:
        advice = (
            unusable_files.PROJECT
            if file.path.suffix == ".paraphylo"
            else unusable_files.binary_refusal(file.start(8))
        )
        try:
            head = None if advice else Head(file)
        except NotText as error:
            self.problems[file] = error
            return
        if head and not head.lines:
            self._empty.append(file)
            return
        form = registry.detect(head) if head else None
        if form:
            self._formats[file] = form
        if form and form.kind is not Kind.UNUSABLE:
            self.files[form].append(file)
        else:
            self.problems[file] = file.error(*(advice or (form and form.refusal) or _unknown(head)))

    def _raise_problems(self, paths: Sequence[str]) -> None:
        has_orthologs = bool(self.of_kind(Kind.PAIRS))
        for file, error in self.problems.items():
            is_groups = file in self._formats and self._formats[file].name.endswith("groups")
            if _named_as_sequences(file) or (file.named and not (is_groups and has_orthologs)):
                raise error
            self.report.skip(
                file.name, self._formats[file].name if file in self._formats else "not a known format"
            )
        if not self.of_kind(*_DATA):
            raise self._nothing_to_read(paths)
        for file in self._empty:
            self.report.skip(file.name, "empty")
            if _named_as_sequences(file):
                self.report.warn(f"{file.path.name} is empty, so that species is missing.")
        for file in [*self.files[pair_table.PAIR_TABLE], *self.files[species_map.SPECIES_MAP]]:
            if _named_as_sequences(file) and self.of_kind(Kind.SEQUENCES):
                cause = "The file is named as a sequence file, but begins with neither > nor LOCUS."
                raise file.error(cause, "Restore its first header, or rename the file.", 1)

    def _nothing_to_read(self, paths: Sequence[str]) -> InputError:
        if known := [error for file, error in self.problems.items() if file in self._formats]:
            return known[0]
        for file in self.of_kind(Kind.ANNOTATION):
            return file.error(*self._formats[file].refusal or ("", ""))
        if len(self.problems) == 1:
            return next(iter(self.problems.values()))
        if self._empty and not self.problems:
            return self._empty[0].error(
                "The file is empty.", "Check that the program which wrote it finished."
            )
        for file in self.of_kind(Kind.MAP):
            if file is not self.chosen_map:
                cause = "This looks like a species map, and there is nothing for it to map."
                remedy = "Add the pairs, hits or gene trees. If it lists gene pairs, add a map."
                return ids.UnknownSpecies(cause, remedy, file.name)
        skipped = [f"{PurePath(name).name} ({reason})" for name, reason in self.report.skipped.items()]
        cause = "There is nothing here to read." + (f" Skipped: {listed(skipped)}." if skipped else "")
        return InputError(cause, _GIVE, listed(paths))

    def _settle_maps(self) -> None:
        """Pairs around a few genes have the shape of a map. They are none if there is nothing to map."""
        maps = self.files[species_map.SPECIES_MAP]
        guessed = [file for file in maps if not species_map.is_certain(Head(file))]
        if guessed and not self.of_kind(Kind.PAIRS, Kind.HITS, Kind.TREES):
            guessed.sort(key=lambda file: species_map.species_count(Head(file)))
            if self.chosen_map or len(guessed) < len(maps) or len(self.of_kind(Kind.SEQUENCES)) > 1:
                self.doubtful = guessed
            elif not self.of_kind(Kind.SEQUENCES):
                self.doubtful = guessed if self._has_species_in_ids(guessed[0]) else guessed[1:]
            for file in self.doubtful:
                maps.remove(file)
                self._add(file, pair_table.PAIR_TABLE)
        if self.chosen_map:
            self.skip(species_map.SPECIES_MAP, lambda _: True, "another species map was chosen")
            self._add(self.chosen_map, species_map.SPECIES_MAP)

    def _has_species_in_ids(self, file: InputFile) -> bool:
        fitting = ids.suggest_rules(pair_table.gene_ids(Head(file)))
        return self.has_rule or (bool(fitting) and not species_map.is_named_so(file))

    def _is_earlier_result(self, file: InputFile) -> bool:
        """So that a run whose output folder lies in its input folder can be repeated."""
        is_ours = (
            file.path.name == OUR_PAIRS and str(file.path.parent / "summary.json") in self.report.skipped
        )
        return is_ours and not file.named and len(self.of_kind(*_DATA)) > 1

    def _is_species_tree(self, file: InputFile) -> bool:
        beside = self.of_kind(Kind.PAIRS, Kind.HITS, Kind.SEQUENCES)
        alone = len(self.files[gene_trees.GENE_TREES]) < 5
        return not file.named and bool(beside) and alone and gene_trees.is_single(Head(file))

    def _has_better_graph(self, file: InputFile) -> bool:
        run, _, ending = unpacked_name(file.path.name).rpartition(".")
        wanted = file.path.parent / f"{run}.proteinortho-graph"
        graphs = (
            other.path.parent / unpacked_name(other.path.name) for other in self.files[proteinortho.GRAPH]
        )
        return ending in ("blast-graph", "poff-graph", "ffadj-graph") and wanted in graphs

    def _is_stray_table(self, file: InputFile) -> bool:
        if file.named:
            return False
        beside = any(
            files and form is not pair_table.PAIR_TABLE and form.kind in (Kind.PAIRS, Kind.HITS, Kind.TREES)
            for form, files in self.files.items()
        )
        return beside and not pair_table.has_header(Head(file))


def _unknown(head: Head | None) -> tuple[str, str]:
    cause = "This file is in none of the formats that ParaPhylo reads."
    if not head or head.width < 2 or head.delimiter == SPACES:
        return cause, _GIVE
    first = listed(map(shown, head.rows[0].cells), 6)
    return (
        f"{cause} It is a table of {head.width} columns that begins with {first}.",
        "If each row is a pair of orthologs, name the columns species_a, gene_a, species_b and gene_b in a "
        "header. A table with a row for each group and a column for each species cannot be used, since it "
        "does not say which genes are paralogs.",
    )


def _named_as_sequences(file: InputFile) -> bool:
    return PurePath(unpacked_name(file.path.name)).suffix[1:].casefold() in SEQUENCE_SUFFIXES
