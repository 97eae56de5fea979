import pytest

import exactstab as es
from exactstab.model.notes import taking_notes
from exactstab.readers.workspaces.variables import Model, UnreadModel, Variable, variables_of
from exactstab.readers.workspaces.workspace import Workspace

pytestmark = pytest.mark.filterwarnings("ignore:.*ignored the variables")
A = [[-1, 0], [0, -2]]
G, H = Model({"tf": "1/(s+1)"}), Model({"tf": "1/(s-1)"})
STATES = Model({"A": [[3]], "alpha": 1, "scheme": "continuous"})


def keys(values, chosen=None, **overridden):
    return Workspace("f", variables_of(values)).keys(overridden, chosen)


def test_the_last_model_is_the_default_and_the_others_are_named():
    with taking_notes() as notes:
        assert keys({"G": G, "H": H, "x": 1}) == H.keys
    assert "the system is 'H', and not 'G'" in notes[0]
    assert "'x'" in notes[1]
    assert keys({"G": G, "H": H}, "G") == G.keys


def test_a_model_that_cannot_be_read_is_not_passed_over():
    values = {"G": G, "T": UnreadModel("spoiled")}
    with pytest.raises(es.InputError, match="T: spoiled"):
        keys(values)
    assert keys(values, "G") == G.keys


def test_overrides_apply_on_top_of_a_model():
    assert keys({"sys": STATES}, alpha=0.9) == {"A": [[3]], "scheme": "continuous"}
    with pytest.raises(es.InputError, match="'alpha' meant as the order"):
        keys({"sys": STATES, "alpha": 0.9})


def test_variables_that_are_a_system_of_their_own_come_first():
    assert keys({"A": A, "alpha": 0.5, "sys": STATES}) == {"A": A, "alpha": 0.5}
    assert keys({"A": A, "sys": STATES}, alpha=0.5) == {"A": A}


def test_a_chosen_matrix_takes_the_order_but_not_the_feedback():
    values = {"A": 1, "B": 1, "K": 3, "closed": -2, "alpha": 0.5}
    assert keys(values, "closed") == {"A": -2, "alpha": 0.5}
    assert keys({"plant": {"A": A}, "x": 1}, "plant") == {"A": A}
    with pytest.raises(es.InputError, match="no variable Q; it has 'A'"):
        keys(values, "Q")


def test_an_intermediate_is_neither_a_hazard_nor_ignored():
    constant = Variable(lambda: 3, is_intermediate=True)
    variables = {"tau": constant, "k": constant, "A": Variable(lambda: A)}
    with taking_notes() as notes:
        assert Workspace("f", variables).keys({}) == {"A": A}
    assert not notes


@pytest.mark.parametrize("name", ["A", "a", "A_f", "AF"])
def test_a_saved_matrix_with_an_order_comes_first_in_any_spelling(name):
    assert keys({name: A, "Alpha": 0.5, "G": G}) == {"A": A, "alpha": 0.5}
    assert keys({name: A, "G": G}, scheme="Discrete") == {"A": A}


def test_saved_keys_complete_a_matrix_that_is_given():
    assert keys({"B": 1, "K": 2, "sys": STATES}, A=3, alpha=0.5) == {"B": 1, "K": 2}


def test_continuous_time_has_no_period_to_ask_about():
    assert keys({"A": A, "ts": 0.1}, scheme="continuous") == {"A": A}
    assert keys({"A": A, "T": 9, "scheme": "continuous"}) == {"A": A, "scheme": "continuous"}
    with pytest.raises(es.InputError, match="'ts' meant as h"):
        keys({"A": A, "ts": 0.1, "scheme": "continuous"}, scheme="tustin")
