"""Typeset exponents and dates are read where they have one meaning, and refused otherwise."""

import json

import pytest

import exactstab as es


def typeset(text):
    """With `~` for the typeset minus sign and `@` for the multiplication sign."""
    return text.replace("~", "\u2212").replace("@", "\u00d7")


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("~1.5@10~3", "-0.0015"), ("1.5 @ 10~3", "0.0015"), ("1.5@10-3", "0.0015"),
        ("1.5\u00b710~3", "0.0015"), ("1.5x10~3", "0.0015"), ("2@10+2", "200"),
        ("1.5@10\u207b\u00b3", "0.0015"), ("10\u00b3", "1000"), ("1.5e~3", "0.0015"),
        ("10 ~ 3", "7"), ("10-3", "7"), ("2@3", "6"), ("2@1000", "2000"), ("10~3j", "10-3j"),
        ("sqrt(4)~1", "1"), ("3/4", "0.75"), ("1/2000", "0.0005"), ("1/2/4", "0.125"),
    ],
)  # fmt: skip
def test_numbers_with_one_meaning(tmp_path, text, plain):
    text, expected = typeset(text), es.system(A=[[plain, 1], [2, 3]], alpha=1)
    assert es.system(A=[[text, 1], [2, 3]], alpha=1) == expected
    assert es.system(A=f"{text},1\n2,3", alpha=1) == expected
    assert es.system(A=f"[{text} 1; 2 3]", alpha=1) == expected
    document = json.dumps({"A": [[text, 1], [2, 3]]}, ensure_ascii=False)
    (tmp_path / "s.json").write_text(document, encoding="utf-8")
    assert es.load(tmp_path / "s.json", alpha=1) == expected


@pytest.mark.parametrize(
    "text",
    [
        "10~3", "1.5*10~3", "1.5@103", "1.5@10 ~3", "1/2@10~3", "2026-01-02", "1/2/2026",
        "02.01.2026", "2026/1/2", "1-2-26", "2026-01", "01/02", "12:30", "2026~01~02",
    ],
)  # fmt: skip
def test_numbers_with_two_meanings(tmp_path, text):
    text = typeset(text)
    for keys in ({"A": f"{text},1\n2,3"}, {"A": f"[1 2; 3 {text}]"}, {"A": 1, "h": text}):
        with pytest.raises(es.InputError, match=r"raised exponent|a date"):
            es.system(**keys, alpha=1)
    (tmp_path / "s.toml").write_text(f'A = [["{text}"]]', encoding="utf-8")
    with pytest.raises(es.InputError, match=r"raised exponent|a date"):
        es.load(tmp_path / "s.toml", alpha=1)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("1/(2.5@10~3s+1)", "1/(0.0025s+1)"),
        ("1/(1 ~ 2z\u207b\u00b9)", "1/(1 - 2z^-1)"),
        ("1/(s\u00b2+3s~1)", "1/(s^2 + 3s - 1)"),
        ("1/(s\u2070\u00b7\u2075 + 1)", "1/(s^0.5 + 1)"),
        ("1/(2z-1)", "1/(2*z - 1)"),
        ("1/(s ~ 1)", "1/(s - 1)"),
        ("1/(s~1)", "1/(s - 1)"),
        ("1/(2z~0.5)", "1/(2z - 0.5)"),
    ],
)
def test_transfer_functions_with_one_meaning(text, plain):
    assert es.system(tf=typeset(text)) == es.system(tf=plain)


@pytest.mark.parametrize(
    "text",
    ["1/(1 ~ 2z~1)", "1/(2z~1)", "1/(1 ~ 2z ~1)", "1/(1 + s~0.5)", "(s + 1)~1", "1/(s+1/2/2026)"],
)
def test_transfer_functions_with_two_meanings(text):
    with pytest.raises(es.InputError, match=r"raised exponent|a date"):
        es.system(tf=typeset(text))
