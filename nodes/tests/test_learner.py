"""The learner, with khjb's simulator and with one in rclpy."""

import json
import math
import random
import signal
import subprocess

import problems
import pytest
from khjb_msgs.msg import Policy, Probes, Samples
from peer import LATCHED, ROOT
from problems import act, near, pendulum_rate
from robot import Robot


class StandIn:
    """A simulator of the integrators, whose derivative is the input."""

    def __init__(self, peer):
        self.samples = peer.node.create_publisher(Samples, "samples", 10)
        peer.node.create_subscription(Probes, "probes", lambda probes: self.hear(probes), 10)

    def answer_to(self, probes):
        fields = {name: getattr(probes, name) for name in probes.get_fields_and_field_types()}
        return Samples(**fields, derivatives=probes.inputs)

    def hear(self, probes):
        self.samples.publish(self.answer_to(probes))


def published(peer, policies, count=1):
    return bytes(peer.until(lambda: policies[count - 1 :], "a policy")[0].data)


def test_the_policy_is_that_of_khjb_learn_and_a_late_controller_gets_it(peer, pendulum):
    problem = peer.write("problem.yaml", problems.pendulum())
    learner = peer.start("learner", problem=problem)
    learner.says(f"waiting for a simulator to answer {peer.namespace}/probes")
    learner.reports(stage=lambda stage: stage == "sampling", total=lambda total: int(total) > 0)
    peer.start("simulator", problem=problem, stepping="none")
    learner.says("published the policy")
    assert published(peer, peer.collect(Policy, "policy", LATCHED)) == pendulum.read_bytes()
    assert (peer.folder / "problem.khjb").read_bytes() == pendulum.read_bytes()
    bystander = peer.start("controller", "-r", "commands:=unused", name="bystander")
    peer.start("controller", timeout=60)
    bystander.says("took the policy")
    robot = Robot(peer, 0.02).connect(hinge=(0.0, 0.0))
    assert robot.ask(hinge=(2.0, 1.0)) == act(pendulum, 2.0, 1.0)


def test_an_rclpy_simulator_that_drops_repeats_and_errs_gives_the_same_policy(peer, integrators):
    class Unruly(StandIn):
        heard = 0

        def hear(self, probes):
            self.heard += 1
            foreign, stale, failed = (self.answer_to(probes) for _ in range(3))
            foreign.state_names, foreign.derivatives = ["p", "q"], [9.0] * len(probes.states)
            stale.states, stale.derivatives = probes.inputs, foreign.derivatives
            failed.error = "out of licences"
            for wrong in [foreign, stale] + [failed] * (self.heard == 1):
                self.samples.publish(wrong)
            for _ in range(self.heard % 3):
                super().hear(probes)

    Unruly(peer).samples = peer.node.create_publisher(Samples, "samples", 100)
    learner = peer.start("learner", problem=peer.write("problem.yaml", problems.integrators()))
    assert published(peer, peer.collect(Policy, "policy", LATCHED)) == integrators.read_bytes()
    learner.says("ignoring samples: they are for another problem")


def test_the_check_runs_on_the_simulator_and_not_on_the_problems_equations(peer):
    StandIn(peer)
    text = problems.integrators().replace("equations: [u, v]", "equations: [2*u, 2*v]")
    learner = peer.start("learner", problem=peer.write("problem.yaml", text))
    learner.says("on the simulator that answers the probes")


def test_simulators_share_the_probes_and_may_die_and_restart(peer, learned):
    slow = "import sys, time\nfor line in sys.stdin:\n    time.sleep(delay)\n"
    slow += "    print(line.split(',', 2)[2], end='', flush=True)\n"
    peer.write("slow.py", "delay = 0.003\n" + slow)
    text = problems.integrators()
    by_command = text.replace("equations: [u, v]", "command: [python3, slow.py]")
    problem = peer.write("slow.yaml", by_command)
    answers = peer.collect(Samples, "samples")
    pair = [peer.start("simulator", name=n, problem=problem, stepping="none") for n in "ab"]
    peer.until(lambda: peer.node.count_subscribers("probes") == 2)
    peer.start("learner", problem=peer.write("problem.yaml", text))
    peer.until(lambda: len({answer.batch for answer in answers}) >= 3)
    for simulator in pair:
        simulator.stop(signal.SIGKILL)
    assert not (peer.folder / "problem.khjb").exists()
    peer.start("simulator", name="a", problem=problem, stepping="none")
    assert published(peer, peer.collect(Policy, "policy", LATCHED)) == learned(text).read_bytes()


def test_services_cancel_and_learn_from_the_edited_file(peer, learned):
    problem = peer.write("problem.yaml", problems.integrators(solver="centres: 2000000"))
    policies = peer.collect(Policy, "policy", LATCHED)
    saved = peer.write("saved.khjb", "the previous policy")
    StandIn(peer)
    learner = peer.start("learner", problem=problem, output=saved)
    learner.says("solving")
    assert learner.trigger("cancel").success
    assert not learner.trigger("cancel").success
    problem.write_text("states: [")
    assert "problem.yaml" in learner.trigger("learn").message
    problem.write_text(problems.integrators().replace("cost: ", "cost: log(a) + "))
    if learner.trigger("learn").success:
        assert learner.reports("failed")[0] == 2
    assert (policies, saved.read_text()) == ([], "the previous policy")
    problem.write_text(problems.integrators(weight=9))
    assert learner.trigger("learn").success
    assert published(peer, policies) == learned(problem.read_text()).read_bytes()
    assert saved.read_bytes() == published(peer, policies)


def test_a_sample_that_is_not_finite_fails_and_leaves_the_old_file(peer):
    class Broken(StandIn):
        def answer_to(self, probes):
            answer = super().answer_to(probes)
            answer.derivatives = [math.nan] * len(probes.states)
            return answer

    Broken(peer)
    saved = peer.write("problem.khjb", "the previous policy")
    learner = peer.start("learner", problem=peer.write("problem.yaml", problems.integrators()))
    assert learner.wait() == 1
    assert "not finite; narrow the ranges" in learner.log()
    assert saved.read_text() == "the previous policy"


def test_it_can_just_listen(peer, pendulum):
    probes = peer.collect(Probes, "probes")
    learner = peer.start("learner", problem=pendulum.with_name("problem.yaml"), listen=150)
    samples = peer.node.create_publisher(Samples, "samples", 10)
    names = {"state_names": ["theta", "theta_dot"], "input_names": ["torque"]}
    draw = random.Random(1).uniform

    def publish():
        x, u = [draw(-math.pi, math.pi), draw(-12, 12)], [draw(-1.5, 1.5)]
        samples.publish(Samples(**names, states=x, inputs=u, derivatives=pendulum_rate(*x, *u)))

    peer.until(samples.get_subscription_count)
    peer.node.create_timer(0.003, publish)
    learner.says("published the policy")
    assert act(peer.folder / "problem.khjb", 0.03, 0.05) == near(*act(pendulum, 0.03, 0.05))
    assert probes == []


def test_excite_record_kill_and_learn_ends_in_a_swing_up(peer):
    problem = peer.write("problem.yaml", problems.pendulum("centres: 10000"))
    recording = peer.folder / "run.csv"
    learner = peer.start("learner", problem=problem, recording=recording)
    excitation = {"excitation__amplitude": 1.5, "excitation__frequency": 2}
    controller = peer.start("controller", problem=problem, timeout=60, **excitation)
    robot = Robot(peer, 0.02).connect(hinge=(math.pi, 0.0))
    peer.until(lambda: robot.publisher.get_subscription_count() == 2)
    applied = {}

    def run(theta: float, speed: float, seconds: float) -> tuple[float, float]:
        robot.time += 10
        for _ in range(round(seconds / 0.02)):
            [torque] = robot.ask(hinge=(theta, speed))
            applied[round(robot.time, 3)] = torque
            for _ in range(20):
                speed += 0.0005 * pendulum_rate(theta, speed, torque)[1]
                theta += 0.001 * speed
                speed += 0.0005 * pendulum_rate(theta, speed, torque)[1]
        return math.remainder(theta, math.tau), speed

    for start in [(0.1, 0.0), (-0.1, 0.0), (0.0, 7.0), (0.0, -7.0)]:
        run(*start, 8)
    peer.until(lambda: recording.read_text().count("\n") > 1500, "rows on the disk")
    learner.stop(signal.SIGKILL)
    kept = recording.read_text()
    rows = [[float(cell) for cell in line.split(",")] for line in kept.splitlines()[12:]]
    mispaired = [row for row in rows if row[3] != applied[round(row[0], 3)]]
    assert len(mispaired) < 0.01 * len(rows)  # The peer answers far faster than real time.
    learner = peer.start("learner", problem=problem, recording=recording)
    peer.until(lambda: run(1.0, 0.0, 0.5) and recording.stat().st_size > len(kept))
    for start in [(0.0, 3.0), (0.0, -3.0)]:
        run(*start, 6)
    assert recording.read_text().startswith(kept)
    assert learner.trigger("learn").success
    controller.says("took the policy")
    assert controller.set("excitation.amplitude", 0).successful
    assert run(math.pi, 0.0, 8) == pytest.approx((0, 0), abs=0.05)
    inspect = [ROOT / "bin" / "khjb", "inspect", "--json", peer.folder / "problem.khjb"]
    assert json.loads(subprocess.check_output(inspect))["model"]["source"] == "logs"


def test_a_recording_can_take_the_joint_states_own_effort(peer):
    problem = peer.write("problem.yaml", problems.pendulum())
    calibration = {"calibration__hinge__offset": 1, "calibration__hinge__sign": -1}
    settings = {"recording": "run.csv", "effort_from": "joint_states", **calibration}
    learner = peer.start("learner", problem=problem, **settings)
    robot = Robot(peer, 0.02)
    robot.time = 0.0

    def tell():
        state = robot.state(hinge=(robot.time, 2.0))
        state.effort = [10 * robot.time]
        robot.publisher.publish(state)

    peer.node.create_timer(0.01, tell)
    learner.reports("recording to run.csv", rows_recorded=lambda rows: int(rows) > 5)
    row = (peer.folder / "run.csv").read_text().splitlines()[-3]
    time, theta, speed, torque = map(float, row.split(","))
    assert (theta, speed, torque) == pytest.approx((1.02 - time, -2, -10 * (time + 0.02)))
