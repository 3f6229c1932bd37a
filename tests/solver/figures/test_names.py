import pytest

from paraphylo.figures.scene.display_names import name_runs
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import SPECIES, Texts
from paraphylo.figures.svg import to_svg
from tests.solver.figures.samples import svg_texts


@pytest.mark.parametrize(
    "marked",
    [
        "*Homo sapiens*",
        "*M. genitalium* G37",
        "*Escherichia coli* str. K-12 substr. MG1655",
        "*Salmonella enterica* subsp.* enterica* serovar Typhimurium",
        "*Mycoplasma_mycoides*_subsp*_capri*_GM12",
        "*Synechocystis* sp. PCC 6803",
        "*Canis lupus familiaris*",
        "*Malus* x* domestica*",
        "*Capsella bursa-pastoris*",
        "*Candidatus* Pelagibacter ubique",
        "*Homo sapiens*.GRCh38.pep.all",
        "*danio rerio*",
        "*Bacillus subtilis* b168",
        "*Shewanella*",
        "scer",
        "GCF 000005845.2",
        "Müller–株",
    ],
)
def test_only_genus_and_epithets_are_in_italics(marked):
    runs = name_runs(marked.replace("*", ""))
    assert "".join(f"*{text}*" if italic else text for text, italic in runs) == marked


def test_a_name_in_two_faces_is_one_text_in_svg():
    svg = to_svg(
        Scene(batches=[Texts([(0, 0), (0, 9)], ["Escherichia coli <K-12>", "scer"], italic=SPECIES)])
    )
    assert svg_texts(svg) == ["Escherichia coli <K-12>", "scer"]
    assert 'coli<tspan font-style="normal"> &lt;K-12&gt;</tspan>' in svg
    assert 'font-style="normal">scer' in svg
