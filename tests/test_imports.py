import networkx as nx
import pytest

from tests.processes import UNDER_WINE


@pytest.mark.skipif(UNDER_WINE, reason="grimp does not load under Wine")
def test_the_source_has_no_import_circle():
    """Imports inside functions count. Those for the type checker alone do not."""
    import grimp

    source = grimp.build_graph(
        "paraphylo", "paraphylo_gui", exclude_type_checking_imports=True, cache_dir=None
    )
    graph = nx.DiGraph(
        {module: source.find_modules_directly_imported_by(module) for module in source.modules}
    )
    assert graph.number_of_edges() > 1000
    assert [sorted(circle) for circle in nx.strongly_connected_components(graph) if len(circle) > 1] == []
