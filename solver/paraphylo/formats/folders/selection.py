"""Which files to read. A file chosen by name must be usable; a folder may hold anything beside the data."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import PurePath

from paraphylo.errors import InputError
from paraphylo.formats import registry
from paraphylo.formats.collector import Format, Kind
from paraphylo.formats.folders import unusable_files
from paraphylo.formats.folders.family_files import FamilyFiles
from paraphylo.formats.folders.nearby import better_file
from paraphylo.formats.folders.overruling import Overruling
from paraphylo.formats.folders.result_folders import OUR_PAIRS
from paraphylo.formats.genomes import fasta, gff
from paraphylo.formats.genomes.genome_files import GenomeFiles, group_by_species, is_lesser, settled
from paraphylo.formats.pairs import hits, pair_table
from paraphylo.formats.report import Report, listed, shown
from paraphylo.formats.species import ids, species_map
from paraphylo.formats.species.naming import FAMILY_NAME, is_sequence_name
from paraphylo.formats.text.decoding import NotText
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import SPACES, Head
from paraphylo.formats.trees import gene_trees
from paraphylo.model.dataset import READ_AS

_DATA = (Kind.PAIRS, Kind.HITS, Kind.TREES, Kind.SEQUENCES)
_GIVE = (
    "Give genomes (FASTA, GenBank), gene trees, tabular hits, the output of an orthology program, or a table "
    "with the columns species_a, gene_a, species_b, gene_b."
)


class Selection:
    """The files to read by format, and why each of the others cannot be.

    `doubtful` holds the tables that are read as pairs although they have the shape of a species map, and
    `forced` the files whose format the user has chosen. `genomes` is known once it is settled.
    """

    def __init__(
        self,
        files: Sequence[InputFile],
        report: Report,
        has_rule: bool,
        choices: Overruling,
        chosen_map: InputFile | None = None,
    ):
        """`has_rule`: the user has said which part of an id is the species."""
        self.report, self.has_rule, self.chosen_map = report, has_rule, chosen_map
        self.doubtful: list[InputFile] = []
        self.forced: set[InputFile] = set()
        self.genomes: list[GenomeFiles] = []
        self.files: defaultdict[Format, list[InputFile]] = defaultdict(list)
        self.problems: dict[InputFile, InputError] = {}
        self._formats: dict[InputFile, Format] = {}
        self._empty: list[InputFile] = []
        for file in files:
            file.progress.check()
            choice = choices.of(file.path)
            if choice in (None, "detect"):
                self._classify(replace(file, named=True) if choice else file)
            else:
                self.forced.add(forced := replace(file, named=True))
                self._add(forced, registry.named(READ_AS[choice or ""]))
        choices.check_all_used()
        self._settle_maps()

    def _add(self, file: InputFile, form: Format) -> None:
        if file in self._formats:
            self.files[self._formats[file]].remove(file)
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
        self._settle_trees()
        self._settle_tables()
        self.skip(hits.HITS, self._are_stray_hits, "search hits beside other data")
        for group in group_by_species(self.files) if self.files[gff.ANNOTATION] else ():
            for file in filter(gff.has_dna, () if group.forms else group.files[gff.ANNOTATION]):
                self._add(file, gff.WITH_DNA)
        self._raise_problems(paths)
        self.genomes = settled(group_by_species(self.files))
        trees, rest = self.of_kind(Kind.TREES), self.of_kind(Kind.PAIRS, Kind.HITS)
        if trees and rest:
            kind = self._formats[rest[0]].kind.value
            cause = f"The input has both gene trees ({trees[0].name}) and {kind} ({rest[0].name})."
            raise InputError(cause, "A run starts from one of them: choose just those files.")
        sources = [form.name for form, files in self.files.items() if files and form.kind is Kind.PAIRS]
        if len(sources) > 1:
            self.report.warn(f"Pairs from different sources were pooled: {listed(sorted(sources))}.")

    def skip(self, form: Format, unwanted: Callable[[InputFile], object], reason: str) -> None:
        dropped = {file for file in self.files[form] if file not in self.forced and unwanted(file)}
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

    def _explained(self, file: InputFile) -> InputError:
        """The problem of `file`, with the place of the file to load instead if that can be found."""
        error, form = self.problems[file], self._formats.get(file)
        if better := form and better_file(file.path, form.instead):
            return file.error(error.cause, f"{error.remedy} There is {better}.")
        return error

    def _raise_problems(self, paths: Sequence[str]) -> None:
        has_relations, has_data = bool(self.of_kind(Kind.PAIRS, Kind.TREES)), bool(self.of_kind(*_DATA))
        for file in self.problems:
            form = self._formats.get(file)
            # Groups named beside proteomes were meant to be used, so passing them over would mislead.
            is_harmless = form and form.harmless and (has_relations if "groups" in form.name else has_data)
            if (file.named or _named_as_sequences(file)) and not is_harmless:
                raise self._explained(file)
            self.report.skip(file.name, form.name if form else "not a known format")
        if not self.of_kind(*_DATA):
            raise self._nothing_to_read(paths)
        for file in self._empty:
            self.report.skip(file.name, "empty")
            if _named_as_sequences(file) and not is_lesser(file):
                self.report.warn(f"{file.path.name} is empty, so that species is missing.")
        for file in [*self.files[pair_table.PAIR_TABLE], *self.files[species_map.SPECIES_MAP]]:
            if _named_as_sequences(file) and self.of_kind(Kind.SEQUENCES):
                cause = "The file is named as a sequence file, but begins with neither > nor LOCUS."
                raise file.error(cause, "Restore its first header, or rename the file.", 1)

    def _nothing_to_read(self, paths: Sequence[str]) -> InputError:
        for folder, advice in self.report.advice.items():
            cause, _, remedy = advice.rpartition(". ")
            return InputError(f"{cause}." if cause else "This is a result folder.", remedy, folder)
        if known := [file for file in self.problems if file in self._formats]:
            return self._explained(max(known, key=lambda file: self._formats[file].harmless))
        for file in self.of_kind(Kind.ANNOTATION):
            return file.error(*self._formats[file].refusal or ("", ""))
        if len(self.problems) == 1:
            return next(iter(self.problems.values()))
        if self._empty and not self.problems:
            return self._empty[0].error(
                "The file is empty.", "Check that the program which wrote it finished."
            )
        for file in self.of_kind(Kind.MAP):
            if file is not self.chosen_map and _maps_to_families(Head(file)):
                cause = "This table lists groups, not pairs, and groups do not say which genes are paralogs."
                return file.error(
                    cause, "Load the same run's pairs of orthologs or gene trees, or the proteomes."
                )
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
        heads = (Head(file) for file in maps if file not in self.forced)
        guessed = [
            head.file for head in heads if not (species_map.is_certain(head) or _maps_to_families(head))
        ]
        if guessed and not self.of_kind(Kind.PAIRS, Kind.HITS, Kind.TREES):
            guessed.sort(key=lambda file: species_map.species_count(Head(file)))
            if self.chosen_map or len(guessed) < len(maps) or len(self.of_kind(Kind.SEQUENCES)) > 1:
                self.doubtful = guessed
            elif not self.of_kind(Kind.SEQUENCES):
                self.doubtful = guessed if self._has_species_in_ids(guessed[0]) else guessed[1:]
            for file in self.doubtful:
                self._add(file, pair_table.PAIR_TABLE)
        if self.chosen_map:
            self.skip(species_map.SPECIES_MAP, lambda _: True, "another species map was chosen")
            self.forced.add(self.chosen_map)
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

    def _are_stray_hits(self, file: InputFile) -> bool:
        """Hits are of no use beside trees, nor beside pairs if nothing gives their species."""
        if file.named or self.of_kind(Kind.TREES):
            return not file.named
        has_species = self.has_rule or self.of_kind(Kind.SEQUENCES, Kind.MAP) or "|" in file.head()
        return bool(self.of_kind(Kind.PAIRS)) and not has_species

    def _settle_trees(self) -> None:
        trees = gene_trees.GENE_TREES
        if not self.files[trees] or len(self._formats) == 1 + bool(self.chosen_map):
            return
        families = FamilyFiles(self.files[trees])
        for file in list(self.files[pair_table.PAIR_TABLE]):
            if not self.chosen_map and file not in self.forced and families.are_mapped_by(Head(file)):
                self._add(file, species_map.SPECIES_MAP)
        forms = (fasta.PROTEINS, fasta.CODING, fasta.TRANSCRIPTS, fasta.ASSEMBLY)
        alignments = families.alignments([file for form in forms for file in self.files[form]])
        for form in forms:
            self.skip(form, alignments.__contains__, "the sequences of a gene family, not of a species")
        if families.leaves:
            species = {name for own in self._map.entries.values() for name in own} if self._map else set()
            self.skip(trees, set(families.species_trees(species)).__contains__, "a species tree")
        further = set(families.further_trees(self.files[trees]))
        self.skip(trees, lambda file: file in further and not file.named, "another tree of the same family")
        if len(self.files[trees]) < 5 and self.of_kind(Kind.PAIRS, Kind.HITS, Kind.SEQUENCES):
            self.skip(
                trees,
                lambda file: not file.named and gene_trees.is_single(Head(file)),
                "a single tree beside other data",
            )

    @cached_property
    def _map(self) -> species_map.SpeciesMap | None:
        """A first look at the maps, which reports nothing."""
        with suppress(InputError):
            maps = [replace(file, report=Report()) for file in self.of_kind(Kind.MAP)]
            return species_map.SpeciesMap(maps, ()) if maps else None
        return None

    def _settle_tables(self) -> None:
        """Skip what only has the shape of a pair table, where something surer lies beside it."""
        tables = self.files[pair_table.PAIR_TABLE]
        unsure = {file for file in tables if not file.named and not pair_table.has_header(Head(file))}
        if unsure and len(self.of_kind(Kind.PAIRS, Kind.HITS, Kind.TREES)) == len(tables):
            unsure = self._strangers(unsure) if len(tables) > 1 else set()
        self.skip(
            pair_table.PAIR_TABLE, unsure.__contains__, "a table without a known header beside other data"
        )

    def _strangers(self, unsure: set[InputFile]) -> set[InputFile]:
        """Those of `unsure` whose genes get no species, and that share no name with a surer table."""
        names, fitting = {}, set()
        for file in self.files[pair_table.PAIR_TABLE]:
            head = Head(file)
            genes, species = pair_table.gene_ids(head), pair_table.species_names(head)
            names[file] = set(species or genes)
            if species:
                fits = 3 * len(set(species)) <= len(species)
            else:
                known = (self.has_rule or "|" in g or (self._map and self._map.species(g)) for g in genes)
                fits = 2 * sum(map(bool, known)) > len(genes)
            if fits or file not in unsure:
                fitting.add(file)
        usual = set().union(*(names[file] for file in fitting))
        return {file for file in unsure - fitting if fitting and usual.isdisjoint(names[file])}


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
    return is_sequence_name(file.path.name)


def _maps_to_families(head: Head) -> bool:
    rows = [row.cells for row in head.rows[1:] if len(row.cells) == 2]
    return bool(rows) and any(all(FAMILY_NAME.fullmatch(cells[i]) for cells in rows) for i in (0, 1))
