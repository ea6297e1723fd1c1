"""Takes robots through khjb init and khjb learn, and checks each verdict in MuJoCo.

It fails if a pass is false, or if it refuses over 10% of the robots of one or two joints that can
reach their goal. Results are kept, so a run that was stopped goes on where it was.
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
import time
from dataclasses import asdict, dataclass
from pathlib import Path

import draw
from judge import Robot, failures
from product import acting
from reach import obstacle

ROOT = Path(__file__).resolve().parents[2]
MOST_REFUSED = 0.1

TRUE_PASS, FALSE_PASS = "true pass", "FALSE PASS"
REFUSED, OUT_OF_REACH = "refused", "rightly refused"


@dataclass
class Result:
    """What became of one robot."""

    name: str
    joints: list[str]  # with a * on each that has a motor
    outcome: str
    remark: str
    seconds: float  # of learning, by the clock
    cpu_seconds: float
    fingerprint: str  # of the model, the settings and khjb


def examine(khjb: Path, model: Path, solver: str, fingerprint: str) -> Result:
    problem, policy = model.with_suffix(".yaml"), model.with_suffix(".khjb")
    written = subprocess.run([khjb, "init", model], capture_output=True, text=True)
    if written.returncode:
        raise SystemExit(written.stderr)
    problem.write_text(written.stdout + (f"solver: {solver}\n" if solver else ""))
    robot = Robot(model, problem)

    began, used = time.monotonic(), os.times()
    learned = subprocess.run([khjb, "learn", problem, "-o", policy], capture_output=True, text=True)
    seconds, cpu_seconds = time.monotonic() - began, sum(os.times()[2:4]) - sum(used[2:4])
    model.with_suffix(".log").write_text(written.stderr + learned.stdout + learned.stderr)
    if learned.returncode < 0:
        raise SystemExit(f"khjb learn {problem} was ended by signal {-learned.returncode}")
    if learned.returncode:
        why = obstacle(robot)
        outcome, remark = (OUT_OF_REACH, why) if why else (REFUSED, f"see {model.stem}.log")
    else:
        with acting(khjb, policy) as act:
            failed, too_many = failures(robot, act, seed=0)
        outcome = FALSE_PASS if too_many else TRUE_PASS
        remark = "failed from " + ", ".join(failed) if failed else ""
    m = robot.model
    joints = [m.joint(j).name + "*" * (j in m.actuator_trnid[:, 0]) for j in range(m.njnt)]
    return Result(model.stem, joints, outcome, remark, seconds, cpu_seconds, fingerprint)


def result_of(name: str, text: str, options: argparse.Namespace) -> Result:
    """Returns the kept result, if it is of the same robot, settings and program."""
    model = options.folder / f"{name}.xml"
    digest = hashlib.sha256((text + options.solver).encode() + options.khjb.read_bytes())
    kept = model.with_suffix(".json")
    if kept.exists():
        result = Result(**json.loads(kept.read_text()))
        if result.fingerprint == digest.hexdigest():
            return result
    model.write_text(text)
    result = examine(options.khjb, model, options.solver, digest.hexdigest())
    kept.with_suffix(".new").write_text(json.dumps(asdict(result)))
    kept.with_suffix(".new").replace(kept)
    return result


def summarise(results: list[Result], all_must_pass: bool) -> bool:
    """Prints the counts, and reports whether they meet the targets."""
    outcomes = [TRUE_PASS, FALSE_PASS, REFUSED, OUT_OF_REACH]
    print("\n| joints | " + " | ".join(outcomes) + " |\n" + "|---" * 5 + "|")
    for joints in sorted({len(r.joints) for r in results}):
        found = [r.outcome for r in results if len(r.joints) == joints]
        print(f"| {joints} | " + " | ".join(str(found.count(o)) for o in outcomes) + " |")
    false = [r.name for r in results if r.outcome == FALSE_PASS]
    able = [r for r in results if all_must_pass or len(r.joints) < 3 and r.outcome != OUT_OF_REACH]
    refused = [r.name for r in able if r.outcome in (REFUSED, OUT_OF_REACH)]
    print(f"\nFalse passes: {len(false)} of {len(results)}.", *false)
    if able:
        print(f"Refused, of those that should pass: {len(refused)} of {len(able)}.", *refused)
    return not false and len(refused) <= (0 if all_must_pass else MOST_REFUSED * len(able))


def span(text: str) -> range:
    """Reads 3 or 0-19."""
    first, _, last = text.partition("-")
    if int(last or first) < int(first):
        raise ValueError(text)
    return range(int(first), int(last or first) + 1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="files that must all pass, instead")
    parser.add_argument("--joints", type=span, default="1-3", help="as in 2 or 1-3")
    parser.add_argument("--seeds", type=span, default="0-19", help="for each count of joints")
    parser.add_argument("--solver", default="", help="the problems' solver key: '{seconds: 1}'")
    parser.add_argument("--folder", type=Path, default=ROOT / "build/verdicts")
    parser.add_argument("--khjb", type=Path, default=ROOT / "bin/khjb")
    options = parser.parse_args()
    if not set(options.joints) <= set(draw.SHAPES):
        parser.error("--joints must be from 1 to 3")
    options.folder.mkdir(parents=True, exist_ok=True)
    robots = {path.stem: path.read_text() for path in options.models} or {
        f"joints{joints}_seed{seed}": draw.robot(joints, seed)
        for joints in options.joints
        for seed in options.seeds
    }
    print("| robot | joints (* has a motor) | learned in | CPU | outcome | |\n" + "|---" * 6 + "|")
    results = []
    for name, text in robots.items():
        r = result_of(name, text, options)
        times = f"{r.seconds:.0f} s | {r.cpu_seconds:.0f} s"
        print(f"| {name} | {' '.join(r.joints)} | {times} | {r.outcome} | {r.remark} |", flush=True)
        results.append(r)
    return 0 if summarise(results, bool(options.models)) else 1


if __name__ == "__main__":
    sys.exit(main())
