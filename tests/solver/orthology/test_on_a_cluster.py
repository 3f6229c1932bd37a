from paraphylo.jobs.opening import open_workers
from paraphylo.progress import Progress
from paraphylo.settings import Settings
from tests.solver.jobs.test_cluster import cluster  # noqa: F401
from tests.solver.orthology.test_selective import hits_of


def test_the_selective_search_gives_the_same_hits_on_a_cluster(cluster):  # noqa: F811
    local = hits_of(species="ABCFGIK", cache_gb=0)
    with open_workers(Settings(scheduler=cluster.address), Progress()) as workers:
        assert hits_of(species="ABCFGIK", cache_gb=0, workers=workers) == local
