import pytest
from flint import ctx


@pytest.fixture
def arb_precision():
    with ctx.workprec(3000):
        yield
