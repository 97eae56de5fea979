"""Output feedback on a state-space model."""

from fractions import Fraction

import pytest

from exactstab import InputError, certify, stable_range, system

# 1/((s - 1)(s + 2)), whose loop s^2 + s + k - 2 is stable for k > 2.
PLANT = {"A": "[0 1; 2 -1]", "B": "[0; 1]", "scheme": "continuous", "alpha": 1, "feedback": True}


@pytest.mark.parametrize(("gain", "verdict"), [(1, "unstable"), (3, "stable")])
def test_the_loop_is_negative(gain, verdict):
    assert certify(system(**PLANT, C=[[gain, 0]])).verdict == verdict
    assert certify(system(**PLANT, C="[k 0]", parameters={"k": gain})).verdict == verdict


@pytest.mark.parametrize("more", [{"C": "[6 0]"}, {"C": "[k 0]", "parameters": {"k": 6}}])
def test_a_direct_term_divides_the_gain(more):
    closed = system(**PLANT, D=2, **more)
    assert closed.closed_loop() == ((0, 1), (0, -1))
    assert closed.D[0][0] == Fraction(2, 3)
    with pytest.raises(InputError, match="gain"):
        stable_range(closed, over="gain")


def test_several_channels_agree_with_python_control():
    control = pytest.importorskip("control")
    plant = control.ss([[1, 2], [3, 4]], [[1, 2], [0, 1]], [[1, 0], [5, 1]], [[1, 3], [0, 1]])
    ours, theirs = system(plant, feedback=True), control.feedback(plant, [[1, 0], [0, 1]])
    for name in "ABCD":
        entries = [float(entry) for row in getattr(ours, name) for entry in row]
        assert entries == pytest.approx(getattr(theirs, name).ravel())


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({}, "B and C"),
        ({"C": "[1 0; 0 1]"}, "as many outputs"),
        ({"C": "[1 0]", "D": -1}, "not well posed"),
        ({"C": "[1 0]", "K": "[1 1]"}, "one of them"),
        ({"C": "[1 0]", "D": "d", "parameters": {"d": 1}}, "plain numbers"),
    ],
)
def test_a_loop_that_cannot_be_closed_is_refused(more, cause):
    with pytest.raises(InputError, match=f"feedback: .*{cause}"):
        system(**PLANT, **more)


@pytest.mark.parametrize("more", [{}, {"h": "p", "parameters": {"p": 1}}])
@pytest.mark.parametrize(("C", "D"), [(1 / 3, 0), (2 / 3, 1)])
def test_computed_floats_keep_the_loop_closed(C, D, more):
    # The pole 8/7 moves to 8/7 - 1/3.
    closed = system(A=[[8 / 7]], B=1, C=[[C]], D=D, scheme="discrete", feedback=True, **more)
    assert certify(closed).verdict == "stable"


@pytest.mark.parametrize("direct", [0, 2])
@pytest.mark.parametrize(
    "change",
    [{"C": "[1 0]"}, {"Af": "[0 1; 1 1]"}, {"D": 1}, {"K": None}, {"feedback": False}],
)
def test_the_plant_of_a_closed_loop_cannot_be_changed(direct, change):
    closed = system(**PLANT, C="[3 0]", D=direct)
    for each in (closed, system(closed, alpha=0.5)):
        with pytest.raises(InputError, match="once feedback has closed the loop"):
            system(each, **change)
