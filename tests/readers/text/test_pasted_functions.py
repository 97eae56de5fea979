"""Displays and LaTeX, as a file and as the text of tf."""

import pytest

from exactstab import InputError, load, system

END = "\n \nContinuous-time transfer function.\nModel Properties\n"
SAMPLED = "\n\nSample time: 0.1 seconds\nDiscrete-time transfer function.\n"
OCTAVE = "Transfer function 'G' from input 'u1' to output ...\n\n"
FOMCON = "Fractional-order transfer function:\n"
LAG = "  1\n-----\ns + 1"


@pytest.mark.parametrize(
    ("text", "tf", "h"),
    [
        (">> G = tf(1, [1 0])\n\nG =\n \n  1\n  -\n  s" + END, "1/s", None),
        ("G =\n     1\n  exp(-2*s) * -----\n   s + 1" + END, "exp(-2s)/(s+1)", None),
        ("     1\n  z^(-3) * -------\n   z - 0.5" + SAMPLED, "z^-3/(z-0.5)", "0.1"),
        ("  1\n-------\n s^3 + 2 s^2\n\n      - 3 s + 1" + END, "1/(s^3+2s^2-3s+1)", None),
        ("2 (s+1)\n----\ns^2 (s+2)\n\n  (s-3)\nContinuous-time zero/pole/gain model.",
         "2(s+1)/(s^2*(s+2)*(s-3))", None),
        ("G =\n  s + 2" + END, "(s+2)/1", None),
        (OCTAVE + "  1\n y1:  -----\n  z + 2\n\nSampling time: 0.5 s\nDiscrete-time model.",
         "1/(z+2)", "0.5"),
        (FOMCON + "  1\n-------- exp(-1.5s)\n2s^{0.9}+1", "exp(-1.5s)/(2s^0.9+1)", None),
        (FOMCON + "s^{0.5}+1 exp(-2s)", "(s^0.5+1)*exp(-2s)/1", None),
        (r"$G(s) = \frac{2e^{-2s}}{s^{0.5}+1}$", "2*exp(-2s)/(s^0.5+1)", None),
        (r"H(z)=\frac{Y(z)}{U(z)}=\dfrac{z}{z^2 - 1.2 \times 10^{-3} z}.", "z/(z^2-0.0012z)", None),
        (r"\[ \frac12 \cdot \frac{1}{{{s^2} + 2\left[s + 1\right]}} \]", "0.5/(s^2+2s+2)", None),
        (r"\frac{s+1}{1}", "(s+1)/1", None),
    ],
)  # fmt: skip
def test_a_display_is_its_formula(text, tf, h, tmp_path):
    path = tmp_path / "pasted.txt"
    path.write_text(text)
    assert load(path) == system(tf=text) == system(tf=tf, h=h)


def test_latex_names_are_parameters():
    values = {"K_p": 2, "tau": 3, "T": 4}
    pasted = system(tf=r"\frac{K_{p}e^{-\tau s}}{Ts+1}", parameters=values)
    assert pasted == system(tf="K_p*exp(-tau*s)/(T*s+1)", parameters=values)


@pytest.mark.parametrize("dt", [0, 0.1, True])
def test_python_control_prints_what_we_read(dt, tmp_path):
    control = pytest.importorskip("control")
    path = tmp_path / "pasted.txt"
    for model in (
        control.tf([1, -0.5], [1, -3e-7, 4e8], dt),
        control.ss([[1, 2], [3, -4.5]], [[1], [0]], [[1, 0]], 0, dt),
    ):
        path.write_text(str(model))
        assert load(path) == system(model)
        assert any("rounds" in note for note in load(path).notes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LAG + SAMPLED, "does not go with a function of s"),
        (LAG + END + LAG + END, "several models"),
        (OCTAVE + "1\ny1:  ---\ns\n\n1\ny2:  ---\ns", "several models"),
        (LAG + "\nInput delay: 2" + END, "Input delay"),
        ("1\ns + 1" + END, "does not continue"),
        ("1\n-----\ns^2 + ... + 1" + END, r"unexpected '\.'"),
        (r"\frac{1}{s^2 + \dots + 1}", "left out"),
        (r"\frac{1}{2{s+1}}", "do not show"),
        (r"\frac{1}{{s^2}^3+1}", "do not show"),
        (r"\frac{1}{s+1} + 2...", "unexpected"),
        (r"\frac{1}{s + 2\frac{1}{2}}", "sum or a product"),
        (r"\frac{1}{\sqrt[3]{s}+1}", "not read"),
        (r"\frac{1}{s+1", "missing"),
        (r"\frac{1)+(2}{s+1}", "pair up"),
        (r"1 + G(s) = \frac{1}{s+1}", "unexpected"),
    ],
)
def test_nothing_is_dropped(text, cause):
    with pytest.raises(InputError, match=cause):
        system(tf=text)


def test_two_sample_times_must_agree():
    with pytest.raises(InputError, match=r"period is 0\.1, but h is 2"):
        system(tf="1\n---\nz" + SAMPLED, h=2)
