"""Names for the species that Ensembl gives only as a taxon number or as the letters of an id."""

from __future__ import annotations

import re

# NCBI taxon, the start of its gene ids, its name, and its name in BioMart's headers.
_KNOWN = (
    (9606, "ENSG", "Homo sapiens", "Human"),
    (9598, "ENSPTRG", "Pan troglodytes", "Chimpanzee"),
    (9544, "ENSMMUG", "Macaca mulatta", "Macaque"),
    (10090, "ENSMUSG", "Mus musculus", "Mouse"),
    (10116, "ENSRNOG", "Rattus norvegicus", "Rat"),
    (9986, "ENSOCUG", "Oryctolagus cuniculus", "Rabbit"),
    (9615, "ENSCAFG", "Canis lupus familiaris", "Dog"),
    (9685, "ENSFCAG", "Felis catus", "Cat"),
    (9796, "ENSECAG", "Equus caballus", "Horse"),
    (9823, "ENSSSCG", "Sus scrofa", "Pig"),
    (9913, "ENSBTAG", "Bos taurus", "Cow"),
    (13616, "ENSMODG", "Monodelphis domestica", "Opossum"),
    (9258, "ENSOANG", "Ornithorhynchus anatinus", "Platypus"),
    (9031, "ENSGALG", "Gallus gallus", "Chicken"),
    (8364, "ENSXETG", "Xenopus tropicalis", "Tropical clawed frog"),
    (7955, "ENSDARG", "Danio rerio", "Zebrafish"),
    (8090, "ENSORLG", "Oryzias latipes", "Japanese medaka"),
    (7227, "FBgn", "Drosophila melanogaster", "Drosophila melanogaster"),
    (6239, "WBGene", "Caenorhabditis elegans", "Caenorhabditis elegans"),
)
_BY_TAXON = {str(taxon): name for taxon, _, name, _ in _KNOWN}
_BY_LETTERS = {letters: common for _, letters, _, common in _KNOWN}


def taxon_name(taxon: str) -> str:
    return _BY_TAXON.get(taxon, f"taxon {taxon}") if taxon.isdigit() else taxon


def id_letters(gene: str) -> str:
    """The letters that all stable ids of a species begin with, as for a gene. Empty for other ids."""
    found = re.match(r"(ENS[A-Z]*)[GPT]\d{6}|FBgn|WBGene", gene)
    return "" if not found else found[1] + "G" if found[1] else found[0]


def common_name(letters: str) -> str:
    return _BY_LETTERS.get(letters, letters)
