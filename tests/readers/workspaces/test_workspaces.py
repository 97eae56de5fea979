import struct

import numpy as np
import pytest
import scipy.io
import scipy.signal

import exactstab as es

pytestmark = pytest.mark.filterwarnings("ignore:.*ignored the variables")
A = np.array([[-1.0, 0], [0, -2]])
CLEAN = es.system(A=A, alpha=0.5)
SECTIONS = scipy.signal.butter(12, 0.2, output="sos")


def saved(folder, suffix, variables):
    path = folder / f"s.{suffix}"
    if suffix == "mat":
        scipy.io.savemat(path, variables)
    elif suffix == "npz":
        np.savez(path, **variables)
    else:
        rows = {name: np.atleast_2d(value).tolist() for name, value in variables.items()}
        texts = {name: str(value).replace("], [", "; ")[1:-1] for name, value in rows.items()}
        path.write_text("".join(f"{name} = {text};\n" for name, text in texts.items()))
    return path


@pytest.mark.parametrize("suffix", ["m", "mat", "npz"])
@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"A": A, "E": np.diag([1, 0])}, "E: it is singular"),
        ({"A": A, "delays": [1, 2]}, "'delays'.*delay"),
        ({"A": A, "controller": 2}, "'controller'.*loop"),
        ({"a": A, "e": np.diag([1, 0])}, "'e'.*descriptor"),
        ({"A": A, "tau": 0.3}, "'tau'.*delay"),
        ({"A": A, "Ad": A}, "'Ad'.*delay"),
        ({"A": A, "InputDelay": 2}, "'InputDelay'.*delay"),
        ({"A": A, "fs": 100}, "'fs' meant as h"),
        ({"A": A, "num": [1, 2], "den": [1, 3, 2]}, "'num'.*filter"),
        ({"A": A, "b": [1, 2], "a": [1, 3, 2]}, "filter"),
        ({"A": A, "b": [1, 2, 1], "a": 1}, "filter"),
        ({"A": A, "sos": SECTIONS}, "'sos'.*filter"),
        ({"num": [1, 2], "den": [1, 3, 2]}, "--convention z or"),
        ({"b": [1, 2], "a": [1, 3, 2], "sos": SECTIONS}, "FILE:sos or FILE:a"),
        ({"b": [1, 2], "a": [1, 3, 2], "tau": 1}, "'tau'.*delay"),
        ({"coefficients": SECTIONS}, "second-order sections"),
        ({"E": A}, "descriptor"),
        ({"K": A}, "A: missing"),
        ({"Ts": 0.1}, "the key h"),
    ],
)
def test_what_may_change_the_system_is_refused(tmp_path, suffix, variables, message):
    with pytest.raises(es.InputError, match=message):
        es.load(saved(tmp_path, suffix, variables), scheme="discrete")


@pytest.mark.parametrize("suffix", ["m", "mat", "npz"])
def test_what_changes_nothing_is_noted(tmp_path, suffix):
    others = {"E": np.eye(2), "InputDelay": 0} | {f"x{k}": k for k in range(12)}
    found = es.load(saved(tmp_path, suffix, {"A": A} | others), alpha=0.5)
    assert found == CLEAN
    assert all(f"'{name}'" in found.notes[0] for name in others)
    lone = es.load(saved(tmp_path, suffix, {"Ad": A}), alpha=0.5)
    assert lone == CLEAN
    assert "read the variable 'Ad' as A" in lone.notes[0]


def test_only_a_matrix_chosen_by_name_is_taken_from_a_descriptor_model(tmp_path):
    path = saved(tmp_path, "npz", {"A": A, "E": -A})
    with pytest.raises(es.InputError, match="descriptor"):
        es.system(A=path, alpha=0.5)
    found = es.system(A=f"{path}:A", alpha=0.5)
    assert found == CLEAN
    assert "not 'E'" in found.notes[0]


def test_fields_of_structs_are_variables(tmp_path):
    assert es.load(saved(tmp_path, "mat", {"data": {"sys": {"A": A}}}), alpha=0.5) == CLEAN
    path = saved(tmp_path, "mat", {"A": A, "options": {"gl": {"memory": 5}}})
    with pytest.raises(es.InputError, match=r"'options\.gl\.memory' meant as memory"):
        es.load(path, alpha=0.5)
    path = saved(tmp_path, "mat", {"plant": {"A": A}, "x": 1})
    assert es.system(A=f"{path}:plant.A", alpha=0.5) == CLEAN


def string_object(name):
    """The element that MATLAB saves for name = "...". The text itself is kept elsewhere."""

    def element(kind, data):
        return struct.pack("=II", kind, len(data)) + data + bytes(-len(data) % 8)

    def matrix(array_class, *parts):
        return element(14, element(6, struct.pack("=II", array_class, 0)) + b"".join(parts))

    reference = element(6, struct.pack("=6I", 0xDD000000, 2, 1, 1, 1, 1))
    handle = matrix(13, element(5, struct.pack("=ii", 6, 1)), element(1, b""), reference)
    return matrix(17, element(1, name), element(1, b"MCOS"), element(1, b"string"), handle)


def test_a_string_object_is_known_by_its_name(tmp_path):
    path = saved(tmp_path, "mat", {"A": A, "alpha": 0.5})
    path.write_bytes(path.read_bytes() + string_object(b"scheme") + string_object(b"title"))
    with pytest.raises(es.InputError, match=r"scheme: a MATLAB string.*char"):
        es.load(path)
    found = es.load(path, scheme="forward")
    assert found == CLEAN
    assert "'title'" in found.notes[0]


@pytest.mark.parametrize(
    ("name", "text", "quotes"),
    [
        ("s.m", "z = 4; clear\nA = 7;\nA = [-1 0; 0 -2]; e = eig(A);",
         ["z = 4", "A = 7", "eig(A)"]),
        ("s.txt", "import numpy as np\nA = 7\nA = np.array([[-1, 0],\n [0, -2]])\nn = 5 % 2",
         ["A = 7", "n = 5 % 2"]),
    ],
)  # fmt: skip
def test_notes_quote_the_text_of_a_script(tmp_path, name, text, quotes):
    (tmp_path / name).write_text(text)
    found = es.load(tmp_path / name, alpha=0.5)
    assert found == CLEAN
    assert all(quote in " ".join(found.notes) for quote in quotes)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.txt", "A = np.array([[0.5]], dtype=float)\nA = A + np.eye(1)"),
        ("s.txt", "A = np.array([[0.5]], dtype=float)\nA *= abs(3)"),
        ("s.txt", "A = np.array([[0.5]], dtype=float); E = np.diag(d)"),
        ("s.m", "A = 0.5; options = struct('memory', 5);"),
        ("s.m", "A = 0.5; loop = feedback(ss(A, 1, 1, 0), gain(3));"),
    ],
)
def test_later_statements_are_not_lost(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(es.InputError):
        es.load(tmp_path / name, alpha=0.5)


@pytest.mark.parametrize("parts", [([1], [2, -1]), ([], [0.5], 1), (0.5, 1, 1, 0)])
def test_a_dlti_without_a_period_is_discrete(parts):
    model = scipy.signal.dlti(*parts)
    model.dt = None
    assert es.certify(es.system(model)).verdict == "stable"


@pytest.mark.parametrize(
    "layout",
    ["{} =\n\n{}\n\n", "# name: {}\n# type: matrix\n# rows: 2\n# columns: 2\n{}\n\n"],
    ids=["display", "octave"],
)
def test_named_blocks_are_a_workspace(tmp_path, layout):
    def loaded(other):
        text = layout.format("A", " -1 0\n 0 -2") + layout.format(other, " 1 0\n 0 -17")
        (tmp_path / "s.txt").write_text(text)
        return es.load(tmp_path / "s.txt", alpha=0.5)

    assert loaded("Q") == CLEAN
    assert "0 -17" in " ".join(loaded("Q").notes)
    with pytest.warns(match="descriptor"):
        assert loaded("E") == es.system(A=A, E=np.diag([1, -17]), alpha=0.5)


@pytest.mark.parametrize("suffix", ["m", "mat", "npz"])
def test_a_descriptor_is_read(tmp_path, suffix):
    with pytest.warns(match="descriptor"):
        found = es.load(saved(tmp_path, suffix, {"A": A, "E": np.diag([1, -1])}), alpha=0.5)
    assert found.A == ((-1, 0), (0, 2))


@pytest.mark.parametrize("suffix", ["m", "mat", "npz"])
@pytest.mark.parametrize("name", ["e", "E", "A1", "params", "parameters", "control"])
def test_what_only_resembles_a_key_is_warned_of(tmp_path, suffix, name):
    with pytest.warns(match=f"ignored the variables '{name}'"):
        found = es.load(saved(tmp_path, suffix, {"A": A, name: [[-1], [-2]]}), alpha=0.5)
    assert found == CLEAN
