import numpy as np
import pytest

from solver import AlphaFair, Cell, ConstantTraffic, EmpiricalTraffic, Log1p, Radio, UserClass
from solver.simulation.schemes import Scheme
from solver.simulation.slots import SlotPlan, play_slots
from tests.solver.scenarios import paper

PLAN = SlotPlan(slots=2000, slot_sessions=1, averaging_slots=200)
MOSTLY_IDLE = EmpiricalTraffic([0, 4], [99, 1])


@pytest.mark.parametrize(
    ("utility", "reserved"), [(AlphaFair(1), 10), (AlphaFair(2), 100), (Log1p(), 5)], ids=repr
)
def test_both_schedulers_achieve_what_the_policy_predicts(utility, reserved):
    scenario = paper(utility=utility, traffic=MOSTLY_IDLE)
    played = play_slots(scenario, Scheme(reserved), PLAN, session=0)
    assert played.snr_db.size == 4
    assert played.subchannels >= reserved
    assert (np.abs(played.fixed_weights - played.predicted) < 2 * played.fixed_weights_error).all()
    assert (played.fixed_weights_error < 0.03 * played.predicted).all()
    assert played.moving_average == pytest.approx(played.predicted, rel=0.03)


def test_a_short_memory_gives_up_the_gain_from_fading():
    plan = SlotPlan(slots=500, slot_sessions=1, averaging_slots=1)
    played = play_slots(paper(traffic=MOSTLY_IDLE), Scheme(10), plan, session=0)
    assert np.log(played.moving_average / played.predicted).mean() < -0.2


def test_no_subchannels_give_no_throughput():
    played = play_slots(paper(), Scheme(0, buys=False), PLAN, session=0)
    assert not np.any([played.predicted, played.fixed_weights, played.moving_average])


@pytest.mark.parametrize("reserved", [4, 100])
def test_both_schedulers_achieve_the_water_filling_of_a_real_radio(reserved):
    mix = (UserClass(0.5, 1e5), UserClass(0.3, 2e6), UserClass(0.2))
    cell = Cell(radio=Radio(), cqi_samples=(0, 4, 9, 14), user_mix=mix)
    scenario = paper(traffic=ConstantTraffic(12), cell=cell)
    played = play_slots(scenario, Scheme(reserved, buys=False), PLAN, session=0)
    assert set(played.cqi) == {0, 4, 9, 14}
    assert ((played.predicted == 0) == (played.cqi == 0)).all()
    assert (np.abs(played.fixed_weights - played.predicted) <= 2 * played.fixed_weights_error).all()
    assert played.moving_average == pytest.approx(played.predicted, rel=0.04)
