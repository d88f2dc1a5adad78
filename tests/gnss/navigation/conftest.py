import pytest

from gnss import read_navigation


@pytest.fixture(scope="session")
def navigation_of(recordings):
    return lambda name: read_navigation((recordings / "gnss" / name).read_text().splitlines())
