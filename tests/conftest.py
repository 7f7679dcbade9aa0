import pytest
from support import cli


@pytest.fixture(scope="session")
def demo_out(tmp_path_factory):
    """The output folder of one demo run. Tests only read it."""
    out = tmp_path_factory.mktemp("demo")
    outcome = cli("demo", "--out", out)
    assert outcome.status == 0, outcome.err
    return out


@pytest.fixture(scope="session")
def demo_db(demo_out):
    return demo_out / "archrel.duckdb"
