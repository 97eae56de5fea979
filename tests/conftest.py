import mpmath
import pytest

from exactstab.cli.main import main
from tests.released.samples import make_samples


@pytest.fixture(autouse=True)
def reference_precision():
    with mpmath.workdps(60):
        yield


@pytest.fixture
def cli(capsys):
    """Run a command line in this process: (status, stdout, stderr)."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def samples():
    """One of each kind of system and result, by name."""
    return make_samples()
