"""What the enclosures of roots need from python-flint."""

from flint import acb, ctx

import exactstab as es
from exactstab.prover.roots.inclusion import _Local


def test_a_callers_cap_on_series_is_not_felt_and_is_kept(monkeypatch):
    """s + 1 + 2exp(-τs) has one pair on the right for τ from 1.21 to 4.83."""
    system = es.system(characteristic="s + 1 + 2exp(-2s)")
    usual = str(es.roots(system))
    monkeypatch.setattr(ctx, "cap", 1)
    capped = str(es.roots(system))
    assert "2 roots, and by the proved count there is no other" in capped
    assert capped == usual
    assert ctx.cap == 1


def test_an_exact_triple_root_is_enclosed(monkeypatch):
    """FLINT's cube root of 0 is NaN. The function here is (v - 1)^3."""
    local = _Local.__new__(_Local)
    plane = type("Plane", (), {"in_z": False})
    local.factor = type("Factor", (), {"plane": plane, "is_real": False})

    def taylor(v, terms):
        return [(v - 1) ** 3, 3 * (v - 1) ** 2, 3 * (v - 1), acb(1), acb(0)][:terms]

    monkeypatch.setattr(local, "taylor", taylor)
    monkeypatch.setattr(local, "_on_axis", lambda centre, scale: None)
    disc = local.disc(acb(1), 3, 1.0)
    assert disc.multiplicity == 3
    assert disc.ball.contains(1)
