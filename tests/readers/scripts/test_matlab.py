"""Scripts against systems that were worked out on paper."""

import json
from fractions import Fraction

import pytest

import exactstab as es

pytestmark = pytest.mark.filterwarnings("ignore::exactstab.model.errors.InputWarning")

LOOP = "k = 2;\ns = tf('s');\nG = 1/(s + 1)^3;\nT = feedback(k*G, 1);\nstep(T); grid on\n"


@pytest.fixture
def load(tmp_path):
    def read(text, name="", **keys):
        (tmp_path / "s.m").write_text(text)
        return es.load(f"{tmp_path / 's.m'}{name and ':'}{name}", **keys)

    return read


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        ("A = eye(2);", "[1 0; 0 1]"),
        ("A = [1 2; 3 4] - 1;", "[0 1; 2 3]"),
        ("A = 2^3^2;", "64"),
        ("A = -2^2 + 2^-1;", "-3.5"),
        ("i = 2; A = [i 0; 0 1i];", "[2 0; 0 1j]"),
        ("x = 3; A = [x -1; x - 1 (2)];", "[3 -1; 2 2]"),
        ("x = [1 2]; A = [x' x']; % it's so", "[1 1; 2 2]"),
        ("A = [1 2i; 0 1]';", "[1 0; -2j 1]"),
        ("A = [1 2i; 0 1].';", "[1 0; 2j 1]"),
        ("A = 1; A(2, 2) = 5; A(end, 1) = A(end) + 1;", "[1 0; 6 5]"),
        ("A = zeros(2); A(:) = 1:4;", "[1 3; 2 4]"),
        ("A = [zeros(1), eye(1); -[2, 3]];", "[0 1; -2 -3]"),
        ("A = diag(3:-2:0) + diag(7, 1);", "[3 7; 0 1]"),
        ("A = [2 1; 1 1] \\ [1 0; 0 1];", "[1 -1; -1 2]"),
        ("A = 1./[1 2; 4 5].^2;", "[1 1/4; 1/16 1/25]"),
        ("p.m = 2; p.k = 8; A = [0 1; -p.k/p.m 0];", "[0 1; -4 0]"),
        ("k = 8; c = 2; a = 1; A = [0 a; -k -c];", "[0 1; -8 -2]"),
        ("A = [0 1; 0 0]; B = [0; 1]; K = [2 3]; A = A - B*K;", "[0 1; -2 -3]"),
        ("G = tf(1, [1 1]); B = [0; 1]; K = [2 3]; A = eye(2) - B*K;", "[1 0; -2 -2]"),
        ("A = [1 2; 3 4]; Af = A - eye(2);", "[0 2; 3 3]"),
        ("M = [0 1; 5 0]; A = M - [0; 2]*place(M, [0; 2], [-1+i, -1-i]);", "[0 1; -2 -2]"),
        ("[A, ~] = tf2ss([1 1], [2 4 6]);", "[-2 -3; 1 0]"),
        ("[m, n] = size([1 2 3]); A = m - n;", "-2"),
        ("up = true; if (up)\n A = 1; else A = 2; end", "1"),
        ("up = true; if ~up, A = 1; elseif 2 < -3, A = 2; else if up, A = 3; end, end", "3"),
        ("n = 2; switch n, case 1, A = 1; case {2, 3}, A = 2; otherwise, A = 3; end", "2"),
        ("w = 'x'; A = 1; if strcmp(w, 'y'), A = 2; end; switch w, case 'x', A = A + 4; end", "5"),
        ("A = 1; n = 1; if n >= 1, return, end; A = 2;", "1"),
        ("A = 1; A += 2; A *= 1 + 1;", "6"),
        ("A = [cos(pi) sqrt(8); exp(0) sind(30)];", "[-1 2*sqrt(2); 1 0.5]"),
        ("A = 1; for n = 1:3, x(n) = A; end; disp(x)", "1"),
        ("A = 1; return\nA = 2;", "1"),
        ("A = 1;\nfunction f(x)\nA = 2;\nend", "1"),
        ("A = 1; scheme = forward;", "1"),
    ],
)
def test_matrices(load, text, matrix):
    assert load(text, alpha=0.5) == es.system(A=matrix, alpha=0.5)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("G = tf([1 2], [1 3 5]);", {"tf": "(s+2)/(s^2+3s+5)"}),
        ("G = tf([1 2], [1 3 5], 0.1);", {"tf": "(z+2)/(z^2+3z+5)", "h": 0.1}),
        ("G = tf(1, [2 1], -1, 'Variable', 'z^-1');", {"tf": "1/(2+z^-1)"}),
        ("G = tf(1, [2 1], 1, 'InputDelay', 2);", {"tf": "z^-2/(2z+1)"}),
        ("G = zpk([], [-1 2], 3);", {"tf": "3/((s+1)(s-2))"}),
        ("G = fotf([1 2], [1.5 0], 3, 0.5);", {"tf": "3s^0.5/(s^1.5+2)"}),
        ("G = fotf('3s^0.5', 's^1.5+2');", {"tf": "3s^0.5/(s^1.5+2)"}),
        ("G = newfotf([3 0.5], [1 2 1.5 0]);", {"tf": "3s^0.5/(s^1.5+2)"}),
        ("C = fracpid(1, 2, 0.5, 3, 0.7);", {"tf": "1 + 2/s^0.5 + 3s^0.7"}),
        ("C = pid(1, 0, 3, 2);", {"tf": "1 + 3s/(2s+1)"}),
        ("C = pid(1, 2, 0, 0, 0.1);", {"tf": "1 + 0.2/(z-1)", "h": 0.1}),
        ("G = tf(1, [1 1], 'ioDelay', 2);", {"tf": "exp(-2s)/(s+1)"}),
        ("G = tf(1, [1 1], InputDelay=2);", {"tf": "exp(-2s)/(s+1)"}),
        ("G = tf(1, [1 1]); G.OutputDelay = 2;", {"tf": "exp(-2s)/(s+1)"}),
        ("s = tf('s'); G = exp(-2*s)/(s + 1);", {"tf": "exp(-2s)/(s+1)"}),
        ("G = fotf('1', 's+1', 2);", {"tf": "exp(-2s)/(s+1)"}),
        ("C = pidstd(2, 4);", {"tf": "2 + 0.5/s"}),
        ("C = pidstd(2, Inf, 3, 6);", {"tf": "2 + 6s/(0.5s+1)"}),
        ("G = dss(-1, 1, 3, 0, 2);", {"tf": "1.5/(s+0.5)"}),
        ("G = minreal(tf([1 -1], [1 -2]));", {"tf": "(s-1)/(s-2)"}),
        ("G = minreal(tf([1 1], [1 3 2]));", {"tf": "(s+1)/(s^2+3s+2)"}),
        ("G = minreal(tf([2 -1], [2 -5 2], 1));", {"tf": "(2z-1)/(2z^2-5z+2)", "h": 1}),
        ("[n, d] = tfdata(tf(1, [2 1]), 'v'); G = tf(n, d)*3;", {"tf": "3/(2s+1)"}),
        (
            "[n, d] = ss2tf([0 1; -2 -3], [0; 1], [5 1], 0); G = tf(n, d);",
            {"tf": "(s+5)/(s^2+3s+2)"},
        ),
        ("[n, d] = zp2tf(-1, [-2 -3], 4); G = tf(n, d);", {"tf": "(4s+4)/(s^2+5s+6)"}),
        ("[n, d] = pade(2, 2); G = tf(n, d);", {"tf": "(s^2-3s+3)/(s^2+3s+3)"}),
        ("[n d] = cloop(2, [1 1], 1); G = tf(n, d);", {"tf": "2/(s-1)"}),
        ("[n, d] = feedback(1, [1 0], 2, [1 3]); G = tf(n, d);", {"tf": "(s+3)/(s^2+3s+2)"}),
        ("[n, d] = series(1, [1 1], 2, [1 3]); G = tf(n, d);", {"tf": "2/(s^2+4s+3)"}),
        ("[n, d] = parallel(1, [1 1], 2, [1 3]); G = tf(n, d);", {"tf": "(3s+5)/(s^2+4s+3)"}),
        ("feedback(tf(1, [1 1]), 2)", {"tf": "2/(s+1)", "feedback": True}),
        (
            "T = feedback(tf(1, [1 1]), tf(2, [1 3]), +1);",
            {"tf": "-2/((s+1)(s+3))", "feedback": True},
        ),
        ("G = series(feedback(tf(1, [1 0]), 2), tf(1, [1 3]));", {"tf": "1/((s+3)(s+2))"}),
        ("G = tf(ss([1 0; 0 -2], [0; 1], [0 1], 0));", {"tf": "(s-1)/(s^2+s-2)"}),
        (
            "P = ss(1, 2, 3, 0, 0.1, 'StateName', {'x'});",
            {"A": 1, "B": 2, "C": 3, "D": 0, "scheme": "discrete", "h": 0.1},
        ),
    ],
)
def test_systems(load, text, keys):
    assert load(text) == es.system(**keys)


def test_a_gain_round_state_equations(load):
    # x' = x + u, y = 2x + u and u = r - 3y give x' = -x/2 + r/4.
    text = "T = feedback(ss(1, 1, 2, 1), 3); M = T.A;"
    assert load(text, "M", alpha=1).A == load(text).closed_loop() == ((Fraction(-1, 2),),)


def test_a_cancelled_pole_is_still_a_mode(load):
    text = "s = tf('s'); T = feedback((s - 1)/(s + 2) * 1/(s - 1), 1); W = T * 2;"
    assert [es.certify(load(text, name)).verdict for name in "TW"] == ["unstable"] * 2


@pytest.mark.parametrize(
    "line",
    [
        "T = c2d(G, 0.1);",
        "T = minreal(G * tf([1 -1], [1 -1]));",
        "T = mine(G);",
        "T = oustafod(0.5, 3, 0.01, 100);",
        "[T, info] = pidtune(G, 'PI');",
        "if x, G = 2*G; end",
        "if (x) G = 2*G; end",
        "if (x) other; end",
        "for k = 1:2, T = G*k; end",
        "while x, G.InputDelay = 1; end",
        "try, load data; end",
        "load data",
        "load('data.mat')",
        "x = eval('G = 1');",
        "other",
        "other();",
        "run('other.m')",
        "set(G, 'InputDelay', 2)",
        "G.den = [1 -1];",
        "G(1, 2) = G;",
        "k = 1; k++; T = k*G;",
        "k = 1; x = k = 3; T = k*G;",
        "k = 1; [k, n] = size(G); T = k*G;",
        "k = 1; global k; T = k*G;",
        "k = 1; for k = 1:3, end; T = k*G;",
        "if x, return, end; T = 2*G;",
        "T = tf(1, [1 1], 'TimeUnit', 'hours');",
        "T = G * tf(1, [1 1], 0.1);",
        "T = feedback(G, 1); function y = feedback(a, b), y = a; end",
        "T = floor(0.3/0.1) * G;",
        "T = [G; G];",
        "global k; k = 1; tune(2); T = k*G;",
        "load data; a(2) = 1; T = tf(1, a);",
        "r.T = 2*G; if x, r.T = G; end",
        "T = myfun(3); step(T)",
        "r = myfun(3); step(r.T)",
        "r = myfun(3); step(r{2})",
        "T = feedback(G, 1); T = myfun(3);",
        "Kp = 2; T = my_loop(Kp); if isstable(T), disp(1), end",
        "T = myfun(3); U = 2*T; p = pole(U);",
        "T = myfun(3); bode(G, 'r', T, 'b')",
        "[T, n] = myfun(3); plot(step(T))",
        "for k = 1:3, T = myfun(k); step(T), end",
        "[n, d] = myloop(1, [1 1]); step(n, d)",
        "[n, d] = cloop(1, [1 1]);",
        "[b, a] = butter(4, 0.2);",
        "[b, a] = mydesign(4); y = filter(b, a, x);",
        "[n, d] = tfdata(G, 'v'); T = tf(1, d);",
        "[n, d] = tfdata(G, 'v'); T = tf(d, n);",
        "[A, B, C, D] = ssdata(ss(G)); T = ss(A, B, C, D);",
        "pkg load signal; [A, B, C, D] = tf2ss(1, [1 2]); T = ss(A, B, C, D);",
        "T = minreal(tf([1 1e-9], [1 1 0]));",
        "T = minreal(G * tf(1, [1 1], 'InputDelay', 1));",
        "T = dss(eye(2), [1; 1], [1 1], 0, [1 0; 0 0]);",
        "step(feedback(c2d(G, 0.1), 1))",
        "step(myloop(G))",
        "step(myloop(3))",
        "step(myloop(tf(1, [1 2])))",
        "for k = 1:3, step(feedback(k*G, 1)), end",
        "k = 1; show = @(k) step(feedback(k*G, 1));",
        "x = 0.1 + 0.2; if x == 0.3, G = 2*G; end",
        "x = 0.10000000000000001; if x == 0.1, G = 2*G; end",
        "x = 1; if x == 1 && y, G = 2*G; end",
        "x = 1; if (x) G = 2*G; end",
        "alpha = 1; if alpha == 1, G = 2*G; end",
    ],
)
def test_a_spoiled_system_is_an_error_that_names_the_line(load, line):
    with pytest.raises(es.InputError, match="line 2"):
        load(f"G = tf(1, [1 1]);\n{line}\nstep(G)\n")


def test_a_statement_spoils_only_what_it_may_change(load):
    text = "G = tf(1, [1 1]);\nfor k = 1:3\n y(k) = dcgain(G);\nend\n[gm, pm] = margin(G);\n"
    text += "t = 0:0.001:10; y = step(G, t); plot(t, y); title('it''s % done'), hold on\n"
    assert load(text) == load(text + "D = c2d(G, 1);", "G") == es.system(tf="1/(s+1)")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A = [1 2; 3 4];\n" + "A = [A A; A A];\n" * 10, "line 10.*1,000 rows"),
        ("A = 3;\n" + "A = A*A;\n" * 30, "bits"),
        ("A = ones(900)^9;", "operations"),
        ("A = zeros(1e9);", "1,000 rows"),
        ("A = 1; A(1e9, 1) = 1;", "1,000 rows"),
        ("A = " + "(" * 99 + "1" + ")" * 99, "nested"),
        ("A = pi;\n" + "A = sin(A) + cos(A);\n" * 40, "nested more than 5"),
        ("load data\nA = 1;", "line 1.*FILE:NAME"),
        ("h = 0.1; A = [0 h; 0 0];", "is it the key h too"),
        ("Af = 1; A = Af + 1;", "ambiguous"),
        ("A = 1; alpha = 0.5; P = ss(A - 2, 1, 1, 0);", "choose one"),
        ("A = 1; B = 1; K = lqr(A, B, 1, 1);", "line 1.*'lqr'"),
        ("A = 1; Ts = 0.1; alpha = 0.5; P = ss(A, 1, 1, 0, Ts);", "'Ts' meant as h"),
        ("function A = f(x)\nA = 1;", "is a function"),
        ("A = 1;\nif A", "no end"),
        ("P = ss(1, 1, 1, 0) * tf(1, [1 1]);", "alpha cannot be their order"),
    ],
)
def test_refusals(load, text, message):
    with pytest.raises(es.InputError, match=message):
        load(text, alpha=0.5)


def test_the_report_says_which_system_was_taken(load):
    assert any("the system is 'T'" in note for note in load(LOOP).notes)
    assert load(LOOP, "G") == es.system(tf="1/(s+1)^3")


def test_a_setting_replaces_the_assignment(load):
    # The characteristic polynomial (s + 1)^3 + k is stable for -1 < k < 8.
    verdicts = [es.certify(load(LOOP, parameters={"k": k})).verdict for k in (0, 7.9, 8, 8.1)]
    assert verdicts == ["stable", "stable", "marginal", "unstable"]
    sized = load("n = 2; A = -eye(n);", alpha=0.5, parameters={"n": 3})
    assert len(sized.A) == 3
    text = "Ki = 1; T = feedback(pid(1, Ki) * tf(1, [1 1]), 1);"
    assert es.certify(load(text, parameters={"Ki": 0})).verdict == "stable"
    with pytest.raises(es.InputError, match="lines 1 and 2"):
        load("k = 1;\n" + LOOP, parameters={"k": 3})
    with pytest.raises(es.InputError, match="does not use"):
        load(LOOP, parameters={"kk": 0})


def test_a_scalar_can_be_varied(cli, load, tmp_path):
    family = load(LOOP, parameters={"k": [1, 20]})
    ((_, end),) = es.stable_range(family, "k").stable
    assert abs(end - 8) < Fraction(1, 10**9)
    _, out, _ = cli("range", str(tmp_path / "s.m"), "--over", "k", "--json")
    assert abs(Fraction(json.loads(out)["stable"][0][1]) - 8) < Fraction(1, 10**9)


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"tf": "feedback(tf([1],[1 2]), 1)"}, {"tf": "1/(s+2)", "feedback": True}),
        ({"tf": "feedback(1/(s+2), 1)", "feedback": True}, {"tf": "1/(s+3)", "feedback": True}),
        ({"tf": "fotf([1 2], [0.5 0], 1, 0)"}, {"tf": "1/(s^0.5+2)"}),
        ({"tf": "1/(s+1)", "controller": "pid(1, 2)"}, {"tf": "1/(s+1)", "controller": "1+2/s"}),
        (
            {"tf": "tf(k, [1 1])", "parameters": "k=1..2"},
            {"tf": "k/(s+1)", "parameters": "k=1..2"},
        ),
    ],
)
def test_expressions_as_keys(given, meant):
    assert es.system(**given) == es.system(**meant)


@pytest.mark.parametrize("text", ["tf(1, [1 1]); tf(1, [1 2])", "tf(1, [1 1]), 5", "c2d(tf(1), 1)"])
def test_an_expression_is_accounted_for(text):
    with pytest.raises(es.InputError):
        es.system(tf=text)


@pytest.mark.parametrize(
    "rest",
    [
        "G.Name = 'plant'; G.InputName = 'u';",
        "bode(k*G); rlocus(G*(s + 1)/(s + 5)); step(2*T, T/s); step(feedback(k*G, 1))",
        "y = filter(ones(1, 5)/5, 1, x); plot(t, my_response(G) + 1)",
        "r = freqresp(T, w); F = frd(r, w); bode(F, w)",
        "[n, d] = tfdata(T, 'v'); step(n, d)",
        "for n = 1:3, subplot(3, 1, n), step(n*T), end",
        "fs = 10; z = tf('z', 1/fs);",
        "t = linspace(0, 1); w = logspace(0, 1); step(T, t); bode(T, w)",
        "u = my_input(3); t = 0:0.001:9; o = stepDataOptions(); lsim(T, u, t); step(T, t, o)",
    ],
)
def test_what_builds_no_system_leaves_the_last_one(load, rest):
    assert load(LOOP + rest) == load(LOOP)


def test_a_backslash_may_end_a_string(load):
    assert load('G = tf(1, [1 1]); disp("a\\"); T = 2*G; disp("b")') == es.system(tf="2/(s+1)")


@pytest.mark.parametrize("gain", ["[1 2]", "lqr(A, B, eye(2), 1)"])
def test_a_later_matrix_whose_eigenvalues_are_asked_for_may_be_the_system(load, gain):
    plant = "A = [0 1; -1 -1]; B = [0; 1]; P = ss(A, B, [1 0], 0);\n"
    with pytest.raises(es.InputError, match="both 'P' and 'M'"):
        load(f"{plant}K = {gain}; M = A - B*K; eig(M)")
    assert load(f"{plant}M = [B A*B]; rank(M), eig(A)") == load(plant)


def test_a_setting_that_would_miss_the_script_of_one_key_is_refused(cli, tmp_path):
    path = tmp_path / "x.m"
    path.write_text("k = 2; c = 2*k; M = [0 1; -c -1]; N = [0 1; -1 -1];")
    keys = {"B": "[0; 1]", "K": "[k 0]", "alpha": 0.5, "parameters": {"k": 3}}
    with pytest.raises(es.InputError, match="script's own 'k'"):
        es.system(A=f"{path}:M", **keys)
    assert es.system(A=f"{path}:N", **keys) == es.system(A="[0 1; -1 -1]", **keys)
    (tmp_path / "s.toml").write_text('A = "x.m:M"\nalpha = 0.5\nB = "[0; 1]"\nK = "[k 0]"')
    with pytest.raises(es.InputError, match="script's own 'k'"):
        es.load(tmp_path / "s.toml", parameters={"k": 3})
    assert "script's own 'k'" in cli("range", str(tmp_path / "s.toml"), "--over", "k")[2]


def test_options_on_a_loop_that_the_script_has_closed(load):
    with pytest.raises(es.InputError, match="C cannot be replaced"):
        load("T = feedback(ss(1, 1, 1, 0), 3);", C=7)
    assert any("not closed again" in note for note in load(LOOP, feedback=True).notes)


PLANT = "k = 9; s = tf('s'); C = 1/(s + 1);\nG = 1/(s + 1)^2;\n"


@pytest.mark.parametrize(
    "call",
    [
        "step(feedback(k*C*G, 1))",
        "figure; step(G, feedback(k*C*G, 1), 10); bode(C*G)",
        "plot(t, step(feedback(k*C*G, 1), t)); p = pole(feedback(k*C*G, 1));",
        "step(k*C*G/(1 + k*C*G))",
        "my_plot(feedback(k*C*G, 1))",
        "[n, d] = cloop(k, [1 3 3 1]); step(n, d)",
    ],
)
def test_a_loop_that_is_closed_inside_a_call_is_the_system(load, call):
    # The open loop is stable, and (s + 1)^3 + k is not for k > 8.
    assert es.certify(load(PLANT + call)).roots_outside == 2
    assert es.certify(load(PLANT + call, parameters={"k": 7})).verdict == "stable"


@pytest.mark.parametrize("first", ["step(feedback(C*G, 1))", "T = feedback(C*G, 1);"])
def test_loops_side_by_side_are_chosen_by_their_lines(load, first):
    text = f"{PLANT}{first}\nstep(feedback(8*C*G, 1), feedback(k*C*G, 1))"
    with pytest.raises(es.InputError, match=r"3 systems.*FILE:4_1 .*FILE:4_2 "):
        load(text)
    assert [es.certify(load(text, n)).verdict for n in ("4_1", "4_2")] == ["marginal", "unstable"]


@pytest.mark.parametrize(
    ("call", "keys"),
    [
        ("freqz(b, a)", {"tf": "z/(z+2)", "scheme": "discrete"}),
        ("y = filter(b, a, x); zplane(b, a)", {"tf": "z/(z+2)", "scheme": "discrete"}),
        ("dstep(b, a)", {"tf": "1/(z+2)", "scheme": "discrete"}),
        ("freqs(b, a)", {"tf": "1/(s+2)"}),
        ("y = lsim(3*b, a, u, t);", {"tf": "3/(s+2)"}),
        (
            "step(-2, b, 3, 0)",
            {"A": -2, "B": 1, "C": 3, "D": 0, "scheme": "continuous", "alpha": 1},
        ),
    ],
)
def test_a_call_tells_what_its_arrays_are(load, call, keys):
    assert load(f"b = 1; a = [1 2]; {call}") == es.system(**keys)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("b = [1 3]; a = [1 0.5]; freqz(b, a); freqz(a, b)", "2 systems"),
        ("s = tf('s'); G = 1/(s + 1); bode(1/(s - 1))", "2 systems"),
        (LOOP + "freqz(1, [1 2])", "2 systems"),
        (LOOP + "step(my_loop(3))", "2 systems"),
        ("G = tf(1, [1 1]); freqz(1, [1 2])", "2 systems"),
        ("b = 1; a = [1 0.5]; freqz(b, a); a = [1 2];", "'a' changes"),
        ("A = -eye(2); B = [0; 1]; P = ss(A, B, B', 0);\neig(A + B*[0 2])", "both 'P' and '2_1'"),
        ("A = -eye(2); B = [0; 1]; F = [0 2]; M = A + B*F; eig(M)", "both 'A' and 'M'"),
        ("num = 9; den = [1 3 3 1]; [n, d] = cloop(num, den);", "closed on coefficients"),
    ],
)
def test_an_earlier_system_does_not_stand_in_for_a_later_one(load, text, message):
    with pytest.raises(es.InputError, match=message):
        load(text)


def test_the_keys_of_a_state_feedback_are_not_its_rival(load):
    text = "A = eye(2); B = [0; 1]; K = [0 2]; e = eig(A - B*K);"
    assert load(text, alpha=0.5) == es.system(A="[1 0; 0 1]", B="[0; 1]", K="[0 2]", alpha=0.5)


def test_an_open_loop_that_is_given_to_margin_is_called_so(load):
    assert any("give --feedback" in note for note in load(PLANT + "margin(k*C*G)").notes)
    assert es.certify(load(PLANT + "margin(k*C*G)", feedback=True)).roots_outside == 2


def test_a_setting_chooses_the_branch(load, tmp_path):
    text = "up = 1; if up > 0, M = 1; else M = -1; end; G = tf(1, [1 -M]);"
    verdicts = [es.certify(load(text, parameters={"up": up})).verdict for up in (2, -2)]
    assert verdicts == ["unstable", "stable"]
    with pytest.raises(es.InputError, match="line 1"):
        load(text, parameters={"up": [-1, 1]})
    with pytest.raises(es.InputError, match="script's own 'up'"):
        es.system(A=f"{tmp_path / 's.m'}:M", B=1, K="up", alpha=0.5, parameters={"up": -1})


def test_a_scalar_that_was_not_named_at_loading_cannot_be_varied(load):
    with pytest.raises(es.InputError, match=r'load\(FILE, parameters={"k": 2}\)'):
        es.stable_range(load(LOOP), "k")
