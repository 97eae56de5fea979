"""Matrices from LaTeX, Mathematica and Julia."""

import pytest

from exactstab import InputError, load, system

PLAIN = "[1/2 -0.002; 0 3]"


@pytest.mark.parametrize(
    ("text", "same"),
    [
        (r"A = \begin{bmatrix} \frac{1}{2} & -2\times 10^{-3} \\ 0 & 3 \\ \end{bmatrix}", PLAIN),
        (r"$$\left[\begin{array}{cc}0.5 & {-0.002}\\[2pt]0&3\end{array}\right].$$", PLAIN),
        (r"\begin{pmatrix} 1 -2 & \sqrt{2} \\ 0 & 1\end{pmatrix}", "[-1 sqrt(2); 0 1]"),
        ("Out[3]= {{0.5`20., -2.`*^-3},\n {0, 3}}", PLAIN),
        ("m = {{2 Sqrt[2], 1 + 2 I}, {1 -2, 0}};", "[2*sqrt(2) 1+2j; -1 0]"),
        ("julia> A\n2\u00d72 Matrix{Float64}:\n 0.5  -0.002\n 0.0   3.0\n\njulia> ", PLAIN),
        ("2\u00d72 Matrix{Rational{Int64}}:\n 1//2  -1//500\n 0//1   3//1\n", PLAIN),
        ("2\u00d72 Diagonal{Int64, Vector{Int64}}:\n 1  \u22c5\n \u22c5  2\n", "[1 0; 0 2]"),
        ("1\u00d71 Matrix{ComplexF64}:\n 1.0-2.0im\n", "[1-2j]"),
        ("Float32[0.5 -2.0f-3; 0 3]", PLAIN),
        ("[1//2 -1//500; 0 3]", PLAIN),
    ],
)
def test_a_notation_gives_its_matrix(text, same, tmp_path):
    path = tmp_path / "pasted.txt"
    path.write_text(text, "utf-8")
    assert load(path, alpha=1) == system(A=text, alpha=1) == system(A=same, alpha=1)


def test_named_latex_matrices_are_one_system(tmp_path):
    path = tmp_path / "model.tex"
    path.write_text(
        r"A=\begin{bmatrix}1&2\\3&4\end{bmatrix},\quad B=\begin{bmatrix}5\\6\end{bmatrix}"
    )
    assert load(path, alpha=1) == system(A="[1 2; 3 4]", B="[5; 6]", alpha=1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"2\begin{bmatrix}1\end{bmatrix}", "any factor"),
        (r"\begin{bmatrix}1\end{bmatrix}^{-1}", "alone"),
        (r"\begin{vmatrix}1\end{vmatrix}", "alone"),
        (r"\begin{bmatrix}1\end{bmatrix}\begin{bmatrix}1\end{bmatrix}", "several"),
        (r"\left[\begin{array}{c|c}1&2\\3&4\end{array}\right]", "ruled"),
        (r"\begin{bmatrix}1&\cdots\\3&4\end{bmatrix}", "left out"),
        (r"\begin{bmatrix}1&\\3&4\end{bmatrix}", "empty"),
        ("{{1, <<2>>}, {3, 4}}", "left out"),
        ("3\u00d73 Matrix{Int64}:\n 1 2\n 3 4\n", "announces 3 x 3"),
        ("9\u00d79 Matrix{Int64}:\n 1 \u2026\n \u22ee \u22f1\n", "left out"),
        ("[[1, 2] [3, 4]]", "columns in Julia"),
        ("[2//3^2]", "whole numbers"),
    ],
)
def test_nothing_is_dropped(text, cause):
    with pytest.raises(InputError, match=cause):
        system(A=text, alpha=1)


def test_the_delay_of_a_state_space_display_is_not_lost(tmp_path):
    path = tmp_path / "pasted.txt"
    path.write_text("A =\n  x1\n x1 1\n\nB =\n  u1\n x1 1\n\n  Input delays (seconds): 2\n")
    with pytest.raises(InputError, match="delays of a state-space display"):
        load(path, alpha=1)
