import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import paraphylo

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if os.name == "nt":
    # Off screen, Qt does not ask Windows for its fonts.
    os.environ.setdefault("QT_QPA_FONTDIR", os.path.expandvars(r"%SystemRoot%\Fonts"))

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real data, which is not part of the repository."""
    folder = Path(os.environ.get("PARAPHYLO_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the real data is absent; set PARAPHYLO_DATA to its folder")
    return folder


@pytest.fixture(scope="session")
def example_result(_private_session_home):
    dataset = paraphylo.load([paraphylo.example_path()])
    return paraphylo.analyse(dataset, paraphylo.Settings(threads=1))


@pytest.fixture(scope="session", autouse=True)
def _private_session_home(tmp_path_factory):
    """Keep fixtures of any scope away from the user's own cache, log and recovery files."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PARAPHYLO_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(autouse=True)
def _private_home(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("PARAPHYLO_HOME", str(tmp_path_factory.mktemp("home")))
