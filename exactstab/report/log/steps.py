"""Each rule of a proof in words: the theorem that it uses, with the numbers of this step."""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeAlias

from exactstab.checker.goals import (
    Goal,
    ImproperGoal,
    MatrixGoal,
    PolynomialGoal,
    SquareGoal,
)
from exactstab.checker.kernel.elementary import argument, exp, log, pi, turn
from exactstab.checker.kernel.exact import polynomial
from exactstab.checker.kernel.hints import rational
from exactstab.checker.kernel.interval import Box, Interval, precision, real
from exactstab.checker.operators.arcs import angle_of, spanned
from exactstab.checker.operators.rational import DISCRETE
from exactstab.checker.operators.series import tail_product
from exactstab.checker.operators.truncated import Truncated
from exactstab.model.exact.digits import exact_text
from exactstab.report.log import families, functions
from exactstab.report.log import ranges as log_ranges
from exactstab.report.log.markup import Paragraph, capped
from exactstab.report.log.numbers import (
    children_of,
    count_text,
    interval_text,
    polynomial_text,
    radius_text,
    square_text,
    variable_of,
)
from exactstab.report.text.layout import plural

Step: TypeAlias = dict[str, Any]


def describe(step: Step, goal: Goal) -> Paragraph:
    with precision(step.get("bits", 64) + 64):
        return _DESCRIPTIONS[step["rule"]](step, goal)


def _blocks(step: Step, goal: MatrixGoal) -> Paragraph:
    groups = ["(" + ", ".join(str(i + 1) for i in group) + ")" for group in step["states"]]
    listed = ", ".join(groups) if len(goal.matrix) <= 24 else f"{len(groups)} groups"
    return Paragraph(
        "Triangular blocks",
        f"With the states ordered as {listed}, the matrix is block triangular. Its determinant is "
        "the product of those of the diagonal blocks, which are counted in turn.",
    )


def _characteristic(step: Step, goal: MatrixGoal) -> Paragraph:
    variable, size = variable_of(goal), len(goal.matrix)
    poly = polynomial_text(children_of(goal, PolynomialGoal)[0][0].poly, variable)
    return Paragraph(
        "Characteristic polynomial",
        f"In exact arithmetic, the matrix of size {size} has the characteristic polynomial "
        f"${poly}$. The roots sought are those of "
        f"${variable} = lambda$ for each of its roots $lambda$.",
    )


def _factor(step: Step, goal: Goal) -> Paragraph:
    variable = variable_of(goal)
    factors = [
        f"$({polynomial_text(child.poly, variable)})" + f"^{times}" * (times > 1) + "$"
        for child, times in children_of(goal, PolynomialGoal)
    ]
    if not factors:
        return Paragraph("No roots", "The polynomial is a constant other than zero.")
    return Paragraph(
        "Factors",
        "Up to a constant, the polynomial is exactly the product of "
        f"{', '.join(factors[:12])}{' and more' * (len(factors) > 12)}.",
    )


def _expand(step: Step, goal: Goal) -> Paragraph:
    lost = goal.own.outside
    return Paragraph(
        "Polynomial in z",
        "Putting in the finite operator and clearing denominators gives exactly "
        f"${polynomial_text(children_of(goal, PolynomialGoal)[0][0].poly, 'z')}$."
        + f" Its degree falls short by {lost}, which counts as {plural(lost, 'root')} at infinity."
        * bool(lost),
    )


def _excess(step: Step, goal: ImproperGoal) -> Paragraph:
    brought = "the roots of $V$ that follow" if goal.children[1:] else count_text(goal.own)
    return Paragraph(
        "Poles of an improper transfer function",
        f"The numerator's degree in $w = U/V$ is {goal.excess} more than the denominator's, so "
        f"$V^{goal.excess}$ divides the denominator too. That brings {brought}.",
    )


def _squares(goal: Goal, name: str) -> list[list[str]]:
    rows = [
        [f"${square_text(child, 10)}$", f"${radius_text(child)}$", str(times)]
        for child, times in children_of(goal, SquareGoal)
    ]
    return capped([[name, "to within", "number"], *rows])


def _isolate(step: Step, goal: PolynomialGoal) -> Paragraph:
    poly = polynomial_text(goal.poly, variable_of(goal))
    return Paragraph(
        "Enclosing the roots (Smith's discs)",
        f"For approximations $x_i$ to the roots of $f = {poly}$, of degree $d$ with leading "
        "coefficient $c$, every root lies in a disc round some $x_i$ of radius "
        "$d |f(x_i)| / |c prod_j (x_i - x_j)|$, with $j$ other than $i$. These discs fit into the "
        "disjoint squares below, so each square holds that number of roots.",
        _squares(goal, "root"),
    )


def _similarity(step: Step, goal: MatrixGoal) -> Paragraph:
    return Paragraph(
        "Enclosing the eigenvalues (Gershgorin)",
        "With the matrix $X$ of approximate eigenvectors that the proof gives, the Gershgorin "
        "discs of $X^(-1) A X$ fit into the disjoint squares below, so each square holds that "
        "number of eigenvalues.",
        _squares(goal, "eigenvalue"),
    )


def _roots(step: Step, goal: SquareGoal) -> Paragraph:
    found = [child for child, _ in children_of(goal, SquareGoal)]
    rows = [["root", "modulus"]] + [
        [f"${square_text(child)}$", f"${_against(abs(child.box), real(1))}$"]
        for child in sorted(found, key=lambda c: -(c.square[0] ** 2 + c.square[1] ** 2))
    ]
    return Paragraph(
        "Root isolation (Smith's discs)",
        f"For $lambda = {square_text(goal)}$, the equation $w(z) = lambda$ is a polynomial of "
        f"degree {sum(times for _, times in goal.children)} in $z$. Disjoint squares enclose its "
        f"roots, and show {count_text(goal.count())} the unit circle.",
        capped(rows),
    )


def _against(value: Interval, limit: Interval) -> str:
    """`value < limit` or `value > limit`, with the gap where six digits do not show it."""
    left, right = interval_text(value), "1" if limit.lo == limit.hi else interval_text(limit)
    if abs(value - limit) > abs(limit) / 10**5:
        return f"{left} {'<' if value < limit else '>'} {right}"
    return f"{right} {'-' if value < limit else '+'} {interval_text(abs(value - limit), 3)}"


def _region(step: Step, goal: SquareGoal) -> Paragraph:
    operator, pole = goal.operator, goal.box
    start, result = f"For $lambda = {square_text(goal)}$", count_text(goal.own)
    if operator == DISCRETE:
        text = f"The root ${square_text(goal)}$ has the modulus ${_against(abs(pole), real(1))}$"
        return Paragraph(
            "Unit circle", f"{text}, and lies {'outside' if step['outside'] else 'inside'}."
        )
    alpha, angle = spanned(operator.alpha), argument(Box(pole.re, abs(pole.im)))
    edge, source = alpha * pi() / 2, "Stanisławski, Rydel and Latawiec 2018, Theorem 2"
    top, bottom, bound = angle, alpha, "(2 (1+a) cos(phi/alpha) / ((1-a) h))^alpha"
    if operator.forward:
        source = "Stanisławski and Latawiec 2013, part II, Theorem 4"
        top, bottom, bound = pi() - angle, 2 - alpha, "(2 cos((pi - phi)/(2 - alpha)) / h)^alpha"
    elif not operator.beta[1]:
        source = "Matignon's criterion"
    text = f"{start}, the angle $phi = |arg lambda|$ compares with $alpha pi/2$ as "
    text += f"${_against(angle, edge)}$." if (angle - edge).sign else "nearly equal."
    if operator.beta[0] and top < bottom * pi() / 2:
        scale = spanned(operator.h) * spanned(operator.beta) / 2
        limit = exp(alpha * log(turn(top / bottom).re / scale))
        text += (
            f" The modulus compares with the contour's, ${bound}$, as "
            f"${_against(abs(pole), limit)}$."
        )
    return Paragraph(f"Closed region ({source})", f"{text} This f-pole gives {result}.")


def _endpoint(step: Step, goal: PolynomialGoal) -> Paragraph:
    z, aside = step["z"], " ($s = 0$ in continuous time)" * (not goal.operator.beta[0])
    return Paragraph(
        "Exactly on the boundary",
        f"The root of ${polynomial_text(goal.poly, variable_of(goal))}$ is exactly $w({z})$, so "
        f"$z = {z}$ is a root{aside}. The operator is one-to-one outside the circle, so a point of "
        "its contour has no root there.",
    )


def _origin(step: Step, goal: Goal) -> Paragraph:
    return Paragraph(
        "An f-pole at zero (Rouché)",
        "For $lambda = 0$ the roots are those of the memory polynomial itself. Its coefficients "
        "have one sign from the third on, and comparing their sum with the others gives "
        f"{count_text(goal.own)}.",
    )


def _boundary(step: Step, goal: SquareGoal) -> Paragraph:
    theta = angle_of((rational(step["arc"][0]), rational(step["arc"][1]))) / pi()
    sign, power = "-" * (step["half"] == "lower"), goal.operator.alpha[0].denominator
    e, g = polynomial_text(polynomial(step["e"]), "x"), polynomial_text(polynomial(step["g"]), "t")
    return Paragraph(
        "Exactly on the boundary",
        f"Let $lambda = {square_text(goal)}$ and $t = tan(theta/2)$. The polynomial $e = {e}$ "
        f"vanishes at $lambda^{power}$, and by exact division it vanishes at $w^{power}$ wherever "
        f"$g = {g}$ does. Now $g$ changes sign at $theta = {sign}{interval_text(theta, 10)} pi$, "
        "and there intervals show that $w$ can only be $lambda$. So $z = exp(i theta)$ is a root, "
        "and this f-pole has none outside.",
    )


def arcs_in(step: Step) -> str:
    count = len(step["upper"]) + len(step.get("lower") or step["upper"])
    return plural(count, "arc")


def _winding(step: Step, goal: SquareGoal) -> Paragraph:
    operator, poles = goal.operator, int(goal.operator.forward)
    text = (
        f"For $lambda = {square_text(goal)}$, the circle is covered by {arcs_in(step)}, on each "
        "of which interval arithmetic keeps $w(z) - lambda$, cleared of denominators, in an open "
        f"half plane. It winds {poles - goal.own.outside} times round 0 and has "
        f"{plural(poles, 'pole')} outside the circle, which leaves {count_text(goal.own)}."
    )
    if isinstance(operator, Truncated) and operator.alpha[0] == operator.alpha[1]:
        alpha, memory = operator.alpha[0], operator.memory[0]
        residue = interval_text(abs(tail_product(alpha, memory) * (1 - alpha)))
        text += (
            f" At memory {memory:,} and order ${exact_text(alpha)}$ the neglected tail is at "
            f"most $|S(1)| = {residue}$."
        )
    return Paragraph("Winding number (argument principle)", text)


def _balance(step: Step, goal: Goal) -> Paragraph:
    return Paragraph(
        "Balancing",
        "Rescaling the states by powers of 2 is a diagonal similarity, which commutes with the "
        "operators and keeps the determinant.",
    )


def _deflate(step: Step, goal: MatrixGoal) -> Paragraph:
    number = len(step["states"])
    return Paragraph(
        "An exact eigenvalue (deflation)",
        f"The proof gives {plural(number, 'exact eigenvector')} for the eigenvalue "
        f"${exact_text(rational(step['value']))}$. A change of basis splits that eigenvalue off, "
        f"and leaves a matrix of size {len(goal.matrix) - number} with all the others.",
    )


def _transpose(step: Step, goal: Goal) -> Paragraph:
    return Paragraph(
        "Transposing",
        "The matrix $W$ is diagonal, so transposing $A$ keeps the determinant of $W - A$.",
    )


def _substitute(step: Step, goal: Goal) -> Paragraph:
    child = children_of(goal, PolynomialGoal)[0][0]
    return Paragraph(
        "A larger base order",
        f"The polynomial depends only on $w^{step['power']}$, which is the operator of order "
        f"${exact_text(child.operator.alpha[0])}$. In that operator it is "
        f"${polynomial_text(child.poly, 'w')}$.",
    )


def _commensurate(step: Step, goal: Goal) -> Paragraph:
    child = children_of(goal, PolynomialGoal)[0][0]
    shift = " without the forward shift" * goal.operators[0].forward
    return Paragraph(
        "One base order",
        f"Let $w$ be the operator of order ${exact_text(child.operator.alpha[0])}${shift}. Then "
        f"the determinant is exactly ${polynomial_text(child.poly, 'w')}$, up to a factor that "
        "has no roots.",
    )


def _powers(step: Step, goal: PolynomialGoal) -> Paragraph:
    return Paragraph(
        "Winding number (argument principle)",
        (
            f"With $w$ of order ${exact_text(goal.operator.alpha[0])}$, the circle is covered by "
            f"{arcs_in(step)}, on each of which interval arithmetic keeps "
            f"${polynomial_text(goal.poly, 'w')}$ in an open half plane. Its turns round 0 show "
            f"{count_text(goal.own)}."
        ),
    )


def _determinant(step: Step, goal: MatrixGoal) -> Paragraph:
    text = "".join(
        f"At $z = {z}$ the matrix $W - A$ is exactly singular. That root is divided out by "
        f"{plural(count, 'row operation')}. "
        for z, count in Counter(null[0] for null in step["nulls"]).items()
    )
    outcome = "$det(W - A)$ stays in an open half plane"
    if step["rule"] == "follow":
        outcome = "$det(W - A)$ has no zero, and its angle at both ends is known to a quarter turn"
    return Paragraph(
        "Winding of the determinant (argument principle)",
        f"{text}The circle is covered by {arcs_in(step)}. On each, an approximate inverse $X$ of "
        f"the {len(goal.matrix)} by {len(goal.matrix)} matrix $W - A$ makes $X (W - A) - I$ so "
        f"small that {outcome}. Its turns round 0 show {count_text(goal.own)}.",
    )


def _margin(step: Step, goal: MatrixGoal) -> Paragraph:
    series = any(arc[2] == "series" for arc in [*step["upper"], *(step.get("lower") or ())])
    means = "exact integer arithmetic" + ", with Neumann's series for the inverse," * series
    return Paragraph(
        "Singular values on the boundary",
        f"On each of {arcs_in(step)}, {means} shows that every singular value of $W(z) - A$ is "
        f"above ${exact_text(goal.radius or Fraction(0))}$. No smaller change of $A$ can then put "
        "a root on the circle, so none changes the count. It remains to count for $A$ itself.",
    )


def _mirror(step: Step, goal: SquareGoal) -> Paragraph:
    return Paragraph(
        "Symmetry",
        f"The operator has real coefficients, so $lambda = {square_text(goal)}$ gives the same "
        "count as its conjugate.",
    )


_DESCRIPTIONS: dict[str, Callable[[Step, Any], Paragraph]] = {
    "blocks": _blocks,
    "characteristic": _characteristic,
    "factor": _factor,
    "expand": _expand,
    "excess": _excess,
    "isolate": _isolate,
    "similarity": _similarity,
    "diagonalise": _similarity,
    "deflate": _deflate,
    "roots": _roots,
    "region": _region,
    "endpoint": _endpoint,
    "origin": _origin,
    "boundary": _boundary,
    "winding": _winding,
    "mirror": _mirror,
    "factors": functions.factors,
    "function": functions.function,
    "chain": functions.chain,
    "signs": functions.signs,
    "minors": functions.minors,
    "combine": functions.combine,
    "divide": functions.divide,
    "cases": log_ranges.cases,
    "sweep": log_ranges.sweep,
    "gain": log_ranges.gain,
    "margin": _margin,
    "boxes": families.boxes,
    "margins": families.margins,
    "balance": _balance,
    "transpose": _transpose,
    "substitute": _substitute,
    "commensurate": _commensurate,
    "powers": _powers,
    "determinant": _determinant,
    "follow": _determinant,
}
