"""What a cost type must supply."""

from dataclasses import dataclass, fields

import pytest

import congtax as ct
from congtax._model.costs import TYPES
from congtax._model.costs.base import register


def test_the_codes_that_pickles_hold_stay():
    assert TYPES[:4] == (ct.Polynomial, ct.Power, ct.BPR, ct.Table)


def test_a_type_that_lacks_a_method_is_refused():
    @dataclass(frozen=True)
    class Partial(ct.Cost):
        _type = "partial"
        rate: float
        _free_flow = _monomials = _makarychev_sviridenko = staticmethod(lambda rows: None)

    with pytest.raises(TypeError, match="Partial lacks _for_agents"):
        register(Partial)
    with pytest.raises(ct.InputError, match="only a base; use Polynomial, Power, BPR"):
        Partial(1)


@pytest.mark.parametrize("kind", TYPES)
def test_what_a_type_knows_is_private(kind):
    public = {name for name in dir(kind) if name[0] != "_"}
    assert public <= {"from_function", *(field.name for field in fields(kind))}
