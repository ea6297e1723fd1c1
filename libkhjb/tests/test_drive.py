"""A policy on a robot: all that the ros2_control plugin decides. Time is the test's own."""

import ctypes as c
import math
import random
import re
import threading
import time
from itertools import count, cycle, pairwise

import pytest
from binding import ERROR, OK, ROOT, STOPPED, WARN, by_command, check, khjb, swing


def test_a_fast_loop_swings_up_with_the_efforts_of_khjb_act(drive, policy):
    d = drive(mismatch="deactivate").start()
    rows = swing(d.update, 12)
    assert abs(math.remainder(rows[-1][0], math.tau)) < 0.01
    efforts = by_command(policy, [row[:2] for row in rows[::20]])
    assert [row[2] for row in rows] == [effort for effort in efforts for _ in range(20)]
    level, text = d.status()
    assert (level, text.splitlines()[0]) == (OK, "controlling")


def test_without_a_speed_sensor_it_swings_up_and_notices_a_reversed_motor(drive, learn):
    d = drive(policy=learn(measured="false"), mismatch="deactivate")
    assert [d.describe().state_count, d.describe().states[0].quantity] == [1, b"position"]

    def update(theta, _, elapsed):
        return d.update(theta, elapsed=elapsed)

    d.start()
    assert abs(math.remainder(swing(update, 12)[-1][0], math.tau)) < 0.02
    assert d.result == OK
    d.start()
    swing(update, 5, motor=-1)
    assert d.result == STOPPED
    assert "as the model says" in d.log()


@pytest.mark.parametrize("step", [0.02, 0.013, 0.003])
def test_a_loop_with_jitter_acts_once_a_period(drive, step):
    d, seeded = drive().start(), random.Random(3)
    for k in range(round(10 / step)):
        d.update(1e-6 * math.sin(k), 0, elapsed=step * seeded.uniform(0.8, 1.2))
    assert float(re.findall(r"rate \(Hz\)=(.*)", d.status()[1])[0]) == pytest.approx(50, rel=0.03)


def test_without_waiting_a_later_cycle_applies_the_answer(drive, policy):
    d = drive(max_wait=0, safe_effort=0.5).start()
    assert d.update(0.1, 0) == [0.5]
    while d.update(0.1, 0, elapsed=0) == [0.5]:
        time.sleep(0.001)
    assert d.update(0.1, 0, elapsed=0) == by_command(policy, [(0.1, 0.0)])
    d.update(0.1, 0)
    while "a whole period late" not in d.status()[1]:
        d.update(0.1, 0)
        time.sleep(0.001)


def test_limits_and_calibration_are_the_nodes(drive, policy):
    calibration = {"calibration__hinge__offset": "pi", "calibration__hinge__sign": -1}
    d = drive(joints="[n, hinge]", **calibration).start()
    assert [effort.joint for effort in d.describe().inputs[:2]] == [b"n", b"hinge"]
    [expected] = by_command(policy, [(0.03, 0.1)])
    assert d.update(math.pi - 0.03, -0.1) == pytest.approx([0, -expected])
    d.set(effort_limit=0.5, rate_limit=10, safe_effort=0.125)
    assert d.stop() == [0, 0.125]
    d.start()
    assert [d.update(math.pi - 0.3, 0)[1] for _ in range(3)] == pytest.approx([0.325, 0.5, 0.5])
    with pytest.raises(ValueError, match="within the effort_limit"):
        d.set(safe_effort=1)
    d.stop()
    with pytest.raises(ValueError, match="cannot change"):
        d.set(joints="[hinge]")


def test_readings_that_are_missing_bring_the_safe_effort(drive):
    d = drive(safe_effort=0.5).start()
    assert d.update(math.nan, 0) == [0.5]
    [held] = d.update(0.1, 0)
    assert [d.update(0.1, math.nan)[0] for _ in range(7)] == [held] * 5 + [0.5] * 2
    assert d.result == OK
    assert d.status()[0] == ERROR
    assert "its velocity is NaN" in d.log()
    assert d.update(0.1, 0) == [held]


def test_a_drive_that_stops_itself_stays_stopped_until_it_is_started(drive):
    d = drive(outside="deactivate", safe_effort=0.5).start()
    assert (d.update(0, 11), d.result) == ([0.5], STOPPED)
    assert (d.update(0.1, 0), d.result) == ([0.5], STOPPED)
    assert "speed is outside its range" in d.status()[1]
    assert d.start().update(0.1, 0)[0] < 0


def test_frozen_readings_are_noticed(drive):
    d = drive().start()
    for _ in range(50):
        d.update(1, 2)
    level, text = d.status()
    assert level == WARN
    assert "repeat the same values" in text


def test_a_planner_that_is_late_brings_the_safe_effort(drive):
    d = drive(max_wait=0, safe_effort=0.5, timeout=0.1).start()
    seeded = random.Random(4)
    # A second passes in each cycle, so one soon comes before the planner has answered the last.
    while "did not answer within the timeout" not in d.status()[1]:
        efforts = [d.update(seeded.uniform(-3, 3), 0, elapsed=1) for _ in range(20)]
    assert [0.5] in efforts
    d.set(max_wait=60)
    assert any(d.update(0.1, 0, elapsed=0.02)[0] < 0 or time.sleep(0.001) for _ in count())


def test_policies_swap_between_cycles_and_none_is_missed(drive, learn, policy):
    policies = [policy, learn(weight=1)]
    d = drive(lookahead="false", timeout=1).start()
    efforts = []
    for each in policies:
        d.set(policy=each)
        efforts.append(d.update(1e-4, 0))
    assert efforts[0] != efforts[1]
    swaps = threading.Thread(
        target=lambda: [d.offer(policies[k % 2].read_bytes()) for k in range(10)]
    )
    swaps.start()
    seen = [d.update(1e-4, 0)]
    while swaps.is_alive():
        seen.append(d.update(1e-4, 0))
    assert all(effort in efforts for effort in seen)
    assert sum(a != b for a, b in pairwise(seen)) <= 10
    assert d.log().count("took the policy from the topic") == 10


def test_a_bad_policy_is_refused_and_the_old_one_keeps_running(drive, learn, policy):
    d = drive().start()
    with pytest.raises(ValueError, match="other joints|cannot change"):
        d.set(policy=learn(joint="elbow"))
    with pytest.raises(ValueError, match="refused the policy"):
        d.offer(policy.read_bytes()[:-1])
    assert d.update(0.1, 0) == by_command(policy, [(0.1, 0.0)])
    assert d.status()[0] == ERROR


def test_a_drive_may_wait_for_its_first_policy(drive, policy):
    d = drive(policy="")
    with pytest.raises(ValueError, match="no policy yet"):
        check(khjb.khjb_drive_start(d.handle))
    assert d.status()[1].startswith("waiting for a policy")
    d.offer(policy.read_bytes())
    assert d.start().update(0.1, 0)[0] < 0


def test_a_misspelt_limit_is_refused_and_a_foreign_name_is_warned_of(drive):
    with pytest.raises(ValueError, match='did you mean "effort_limit"'):
        drive(effort_limt=1)
    assert '"robot_name"' in drive(robot_name="x").log()


def test_the_settings_take_their_own_defaults_and_are_documented(drive):
    words, meanings, size = c.POINTER(c.c_char_p)(), c.POINTER(c.c_char_p)(), c.c_size_t()
    check(khjb.khjb_drive_settings(c.byref(words), c.byref(meanings), c.byref(size)))
    defaults = {words[2 * k].decode(): words[2 * k + 1].decode() for k in range(size.value)}
    manual = (ROOT / "docs/nodes.md").read_text() + (ROOT / "docs/library.md").read_text()
    assert all(f"| `{name.replace('*', 'JOINT')}`" in manual for name in defaults)
    assert all(meanings[: size.value])
    drive(**{name: value for name, value in defaults.items() if "*" not in name})


def test_settings_can_be_checked_and_limits_read(drive, learn):
    d = drive(joints="[n, hinge]", safe_effort=0.5).start()
    assert d.limits() == ([0, -3], [0, 3])
    d.check(effort_limit=1, policy=learn(weight=1))
    with pytest.raises(ValueError, match="within the effort_limit"):
        d.check(effort_limit=0.25)
    with pytest.raises(ValueError, match="cannot change"):
        d.check(policy=learn(joint="elbow"), joints="[elbow]")
    assert (d.limits(), d.log().count("took the policy")) == (([0, -3], [0, 3]), 1)
    assert d.update(0.4, 0) == [0, -3]
    d.set(effort_limit=1)
    assert (d.limits(), d.update(0.4, 0, elapsed=0.001)) == (([0, -1], [0, 1]), [0, -1])


def test_a_setting_or_the_same_policy_leaves_the_estimate_alone(drive, learn):
    policy = learn(measured="false")
    calm, busy = (drive(policy=policy, lookahead="false").start() for _ in range(2))
    changes = cycle([{"timeout": 1}, {"policy": policy}, {"timeout": 2}, {"mismatch": "safe"}])

    def update(theta, _, elapsed):
        busy.set(**next(changes))
        efforts = calm.update(theta, elapsed=elapsed)
        assert busy.update(theta, elapsed=elapsed) == efforts
        return efforts

    swing(update, 2, step=0.02)
