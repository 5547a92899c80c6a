"""Fixtures that the tests of file formats share."""

import pytest

import cwbayes
from support import PAR


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, in a folder whose name has spaces and accents."""
    folder = tmp_path / "données de l'été"
    folder.mkdir()

    def write(name, content):
        path = folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def par(save):
    return save("pulsar.par", PAR)


@pytest.fixture
def data():
    """Forty simulated samples from H1."""
    return cwbayes.simulate(
        cwbayes.parse_par(PAR), "H1", duration_s=2400, sigma=1e-24, seed=1
    )


@pytest.fixture
def refused(cli):
    """Check that a command ends with status 2, and a last line with given phrases."""

    def check(arguments, *phrases):
        result = cli(*arguments)
        message = result.err.splitlines()[-1] if result.err else ""
        assert (result.status, result.out) == (2, ""), result
        assert message.startswith("cwbayes: error: ")
        assert "Traceback" not in result.err
        missing = [phrase for phrase in map(str, phrases) if phrase not in message]
        assert missing == [], message

    return check
