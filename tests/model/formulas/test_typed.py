import pytest

import exactstab as es
from exactstab.model.formulas.typed import typed_ratio
from exactstab.model.members import equation_of


@pytest.mark.parametrize(
    "text",
    [
        "a/(s + 1)",
        "a/s^0.5",
        "-a*exp(-2*s)/(s*(s + 1)^2)",
        "-(s + a)*(s + 2)/s",
        "(s + 1/a)/(s + 1e-30)",
        "(z + a)/(z^2*(z - 0.5))",
        "a*z/(z^2 + a*z + 0.5)",
        "(1 - a*z^-1)^0.4/(1 - 0.5*z^-1)",
        "10/(s^0.778*(s^2 + 1.91*s + 0.72))",
        "(1/3)/(z - 0.5)",
    ],
)
def test_a_quotient_is_shown_as_it_was_typed(text):
    system = es.system(tf=text, parameters={"a": 2} if "a" in text else None)
    assert typed_ratio(equation_of(system).tf) == text


def test_a_polynomial_in_z_is_shown_in_z_and_proved_as_before():
    result = es.certify(es.system(characteristic="z^2+a*z+b", parameters={"a": 0.1, "b": 0.2}))
    assert result.to_dict()["equation"].startswith("z^2 + a*z + b = 0")
    assert result.system.to_dict()["characteristic"] == "(z^2)*(1 + a*z^-1 + b*z^-2)"
