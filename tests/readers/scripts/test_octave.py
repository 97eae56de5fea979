"""Seeded random scripts, followed by us and run by Octave with its control package."""

import json
import random
import shutil
import subprocess

import numpy as np
import pytest

import exactstab as es
from exactstab.model.formulas.ring import Q, S, mapped, power
from exactstab.model.formulas.values import ball_of
from exactstab.readers.scripts.arithmetic import Arithmetic
from exactstab.readers.scripts.evaluation import Spoiled
from exactstab.readers.scripts.lexer import statements_of
from exactstab.readers.scripts.linear import as_transfer
from exactstab.readers.scripts.matlab import Script
from exactstab.readers.text.expression import parse_number

pytestmark = pytest.mark.filterwarnings("ignore::exactstab.model.errors.InputWarning")

MATRIX_FORMS = """\
@ + @ | @ - @ * @ | @ .* @' | -@^2 | @.^2' | (@).' * # | @ / (@*@' + eye(2)) | (@*@' + eye(2)) \\ @
[# -(#); 1 - # +#] | [#, # ; # (#)] | diag([# #]) | diag(diag(@)) | @(end:-1:1, :) | @(:, [2 1])'
[@(1, :); @(end, :)] | [@(:, 1) @(:, 2)] | reshape(1:2:7, 2, 2) | ones(2) + [# #]
ones(2, 1) * @(2:3)
kron([1 #], [#; 2]) | blkdiag(#, #) | zeros(2) + # | @([1 3; 2 4]) | fliplr(@) | repmat([# #], 2, 1)
diag(#, -1) | 2 .\\ @ | [conv([1 #], #); sum(@)] | @ * 1i | eye(size(@)) * det(@)
inv(@*@' + eye(2))"""
SCALAR_FORMS = """\
2 | 0.5 | 1e-1 | 3. | .25 | 2^3^-1 | -2^2 | 2^-2 | 1/2/4 | 2*-3 | @(2) | @(end) | @(1,end) | pi/4
sqrt(2) | exp(-0.5) | cos(1) | trace(@) | numel(@) | abs(-3) | log(2) | tan(0.3) | 2^0.5^2"""


def forms(text):
    return [form.strip() for line in text.splitlines() for form in line.split("|")]


def matrix_script(rng):
    names = ["M"]

    def filled(form):
        while "#" in form:
            form = form.replace("#", rng.choice(forms(SCALAR_FORMS)), 1)
        while "@" in form:
            form = form.replace("@", rng.choice(names), 1)
        return form

    lines = [f"M = [{rng.randint(1, 9)} -2.5; 0.5, {rng.randint(-9, 9)}];"]
    for name in ("N", "P", "R"):
        lines.append(f"{name} = {filled(rng.choice(forms(MATRIX_FORMS)))};")
        names.append(name)
        part = rng.choice(["(2) = #", "(end, :) = [# #]", "(:, 1) = #", "(1, :) = @(:, 2)"])
        lines.append(f"{rng.choice(names)}{filled(part)};")
    return "\n".join([*lines, "R = R + P - N;"])


def system_script(rng):
    period = rng.choice(["", "", ", 0.1"])

    def numbers(count):
        return " ".join(f"{rng.uniform(-0.6, 3):.3f}" for _ in range(count))

    def system():
        choices = [
            f"tf([{numbers(2)}], [1 {numbers(2)}]{period})",
            f"zpk([{numbers(1)}], -[{numbers(2)}], {numbers(1)}{period})",
            f"ss(-[{numbers(2)}; {numbers(2)}], [1; 2], [{numbers(2)}], {numbers(1)}{period})",
            f"{numbers(1)}/(x + {numbers(1)})",
        ]
        with_pid = [f"pid({numbers(1)}, {numbers(1)}, {numbers(1)}, 0.37)"]
        return rng.choice(choices + with_pid * (not period))

    joined = ["G*H", "G + H", "G - 2*H", "series(G, H)", "parallel(G, H)", "feedback(G, H)"]
    ends = ["feedback(L, 1)", "feedback(L, F)", "feedback(L, F, +1)", "feedback(F, L, -1)", "L*F"]
    ends.append(f"feedback(G, {numbers(1)}, {rng.choice([1, -1])})")
    return "\n".join(
        [
            f"x = tf('{'z' if period else 's'}'{period});",
            *(f"{name} = {system()};" for name in "GHF"),
            f"L = {rng.choice(joined)};",
            f"R = {rng.choice(ends)};",
        ]
    )


def octave(tmp_path, scripts, result):
    """The complex numbers of the expression `result` after each script."""
    if not shutil.which("octave-cli"):
        pytest.skip("needs Octave")
    show = f"v = {result}; printf('[%.17g,%.17g],', [real(v(:)) imag(v(:))]'); disp('');"
    text = "pkg load control\n" + "".join(f"clear\n{script}\n{show}\n" for script in scripts)
    (tmp_path / "all_scripts.m").write_text(text)
    run = subprocess.run(
        ["octave-cli", "-qf", "all_scripts.m"], cwd=tmp_path, capture_output=True, text=True
    )
    if "package control is not installed" in run.stderr:
        pytest.skip("needs Octave's control package")
    lines = run.stdout.splitlines()
    assert len(lines) == len(scripts), run.stderr
    return [[complex(*pair) for pair in json.loads(f"[{line[:-1]}]")] for line in lines]


def followed(text):
    script = Script()
    script.follow(list(statements_of(text)))
    return script.bindings["R"].value


def test_matrices_agree(tmp_path):
    rng = random.Random(1)
    scripts = [matrix_script(rng) for _ in range(300)]
    compared = 0
    for text, expected in zip(scripts, octave(tmp_path, scripts, "R"), strict=True):
        found = followed(text)
        if not isinstance(found, Spoiled):
            compared += 1
            entries = [complex(ball_of(entry)) for entry in found.entries]
            assert np.allclose(entries, expected, rtol=1e-7, atol=1e-7), text
    assert compared > 270  # The rest conjugate a complex formula, or pass a limit.


def test_systems_agree_in_a_value_and_in_their_poles(tmp_path):
    rng = random.Random(2)
    scripts = [system_script(rng) for _ in range(120)]
    result = "[polyval(tfdata(R, 'v'), 7) / polyval(nthargout(2, @tfdata, R, 'v'), 7); pole(R)]"
    seven = parse_number("7")

    def at_seven(atom, exponent):
        base = {S: seven, Q: 1 / seven}.get(atom) or mapped(atom.argument, at_seven)
        return power(base, exponent)

    for text, (value, *poles) in zip(scripts, octave(tmp_path, scripts, result), strict=True):
        (tmp_path / "s.m").write_text(text)
        quotient = as_transfer(Arithmetic(), followed(text)).quotient
        top, bottom = (mapped(s.expanded(), at_seven) for s in (quotient.top, quotient.bottom))
        assert np.isclose(float(top / bottom), value, rtol=1e-6), text
        distances = np.abs(poles) - 1 if "0.1)" in text else np.real(poles)
        if min(abs(distances)) > 1e-6:
            assert es.certify(es.load(tmp_path / "s.m")).roots_outside == sum(distances > 0), text
