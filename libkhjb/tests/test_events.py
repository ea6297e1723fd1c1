"""Late answers, which are real: the loop's time runs on while the planning thread thinks."""

import math
import random
import time
from itertools import count

import pytest
from binding import ERROR, OK, STOPPED, swing

SAFE, TIMEOUT = 0.125, 0.1


def make_late(d):
    """A second passes in each cycle, so one soon comes before the last has been answered."""
    d.set(max_wait=0)
    efforts = [d.update(math.pi + 1e-3 * k, 0, elapsed=1)[0] for k in range(200)]
    d.set(max_wait=60)
    return efforts


def test_a_late_answer_does_not_clear_a_latch(drive):
    d = drive(mismatch="safe", safe_effort=SAFE).start()
    assert swing(d.update, 3, motor=-1)[-1][2] == SAFE
    assert set(make_late(d)) == {SAFE}
    d.update(math.pi, 0, elapsed=-1)
    d.set(mismatch="warn", timeout=1)
    time.sleep(0.05)
    assert {row[2] for row in swing(d.update, 1)} == {SAFE}
    level, text = d.status()
    assert (level, d.result) == (ERROR, OK)
    assert "seems to be reversed" in text
    assert abs(d.start().update(2, 0)[0]) > 1


def test_a_late_trip_still_stops_the_drive(drive):
    for _ in range(20):
        d = drive(outside="deactivate", max_wait=0, safe_effort=SAFE).start()
        d.update(0, 11)
        while d.result == OK:
            assert d.update(0.1, 0, elapsed=1) == [SAFE]
        assert "outside its range" in d.status()[1]


def test_the_advice_for_a_loop_that_outruns_the_wall_is_to_wait(drive):
    d = drive().start()
    while "did not answer" not in (text := d.status()[1]):
        make_late(d)
    assert "faster than real time; set max_wait" in text


@pytest.mark.parametrize("seed", range(8))
def test_any_sequence_of_events_keeps_the_invariants(drive, learn, seed):
    """Each cycle has an angle of its own, so an effort tells which readings it answers."""
    draw, policies = random.Random(seed), [learn(), learn().read_bytes()]
    d = drive(outside="deactivate", safe_effort=SAFE, timeout=TIMEOUT, max_wait=0).start()
    gain = drive().start().update(1e-6, 0)[0] / 1e-6
    now, limit, angles, times = 0.0, 3.0, count(1), {}
    stopped, first, applied = False, 0, 0
    for _ in range(3000):
        event = draw.random()
        if event < 0.01:
            assert d.stop() == [SAFE]
            stopped = True
        elif event < 0.04:
            d.start()
            stopped, first = False, next(angles)
        elif event < 0.06:
            limit = draw.choice([SAFE, 3.0])
            d.set(effort_limit=limit, max_wait=draw.choice([0, 0, 60]))
        elif event < 0.063:
            d.offer(policies[1]) if draw.random() < 0.5 else d.set(policy=policies[0])
        elif event < 0.3:
            time.sleep(1e-4)
        elapsed = draw.choices([0.005, 0.02, 0, 0.09, 1, -1], [40, 40, 4, 4, 2, 1])[0]
        speed = draw.choices([0, math.nan, 11], [85, 14, 1])[0]
        angle = next(angles)
        now, first = (now + 0.02, angle) if elapsed < 0 else (now + elapsed, first)
        times[angle] = now
        [effort] = d.update(1e-6 * angle, speed, elapsed=elapsed)
        stopped = stopped or d.result == STOPPED
        assert abs(effort) <= limit
        assert (d.result, effort) == (STOPPED, SAFE) if stopped else d.result == OK
        if effort != SAFE:
            answered = round(effort / gain / 1e-6)
            assert answered >= first
            assert now - times[answered] <= TIMEOUT + 1e-6
            applied += 1
    assert applied > 100
