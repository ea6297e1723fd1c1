"""Learns the outside tasks, scores each in its own environment, and prints a Markdown table.

It exits non-zero unless every task reaches its target.
"""

import argparse
import sys
from pathlib import Path

from product import Effort, acting, learn
from tasks import TASKS

ROOT = Path(__file__).resolve().parents[2]
HEADINGS = ["task", "khjb", "target", "best published", "samples", "seconds", "GB", "remarks"]


def parse_arguments() -> argparse.Namespace:
    """Returns the checked command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", nargs="*", metavar="TASK", help=f"any of {', '.join(TASKS)}")
    parser.add_argument("--first-seed", type=int, default=0, help="tune on 1000 and above")
    parser.add_argument("--episodes", type=int, help="in place of the task's own number")
    parser.add_argument("--problem", type=Path, help="learn this in place of params/TASK.yaml")
    parser.add_argument("--keep", action="store_true", help="score the last policy again")
    parser.add_argument("--policies", type=Path, default=ROOT / "build/outside", metavar="FOLDER")
    parser.add_argument("--khjb", type=Path, default=ROOT / "bin/khjb")
    arguments = parser.parse_args()
    arguments.tasks = arguments.tasks or list(TASKS)
    if unknown := set(arguments.tasks) - set(TASKS):
        parser.error(f"there is no task {unknown.pop()}; choose from {', '.join(TASKS)}")
    if arguments.problem and len(arguments.tasks) > 1:
        parser.error("--problem needs exactly one task")
    if arguments.first_seed < 0 or (arguments.episodes is not None and arguments.episodes < 1):
        parser.error("--first-seed must be at least 0, and --episodes at least 1")
    return arguments


def print_row(*cells: object) -> None:
    """Prints a row of the table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def score(name: str, effort: Effort | None, arguments: argparse.Namespace) -> bool:
    """Prints a task's row, and reports whether it reached its target."""
    task = TASKS[name]
    if not effort and not arguments.keep:
        print_row(name, "no policy", task.target, task.published, "", "", "", "learning failed")
        return False
    first = arguments.first_seed
    with acting(arguments.khjb, arguments.policies / f"{name}.khjb") as controller:
        result = task.open().score(
            controller, range(first, first + (arguments.episodes or task.episodes))
        )
    reached = result.sound and result.value >= task.target
    figure = f"{result.value:.4g}" + ("" if reached else " (missed)")
    spent = ["", "", ""]
    if effort:
        spent = [str(effort.samples), f"{effort.seconds:.1f}", f"{effort.gigabytes:.2f}"]
    print_row(name, figure, task.target, task.published, *spent, result.remark)
    return reached


def main() -> None:
    """Learns every task before scoring any: a child's peak memory starts from its parent's."""
    arguments = parse_arguments()
    arguments.policies.mkdir(parents=True, exist_ok=True)
    efforts: dict[str, Effort | None] = dict.fromkeys(arguments.tasks)
    for name in [] if arguments.keep else arguments.tasks:
        print(f"Learning {name}", file=sys.stderr)
        problem = arguments.problem or ROOT / "params" / f"{name}.yaml"
        efforts[name] = learn(arguments.khjb, problem, arguments.policies / f"{name}.khjb")
    print_row(*HEADINGS)
    print_row(*["---"] * len(HEADINGS))
    reached = [score(name, effort, arguments) for name, effort in efforts.items()]
    sys.exit(not all(reached))


if __name__ == "__main__":
    main()
