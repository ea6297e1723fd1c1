"""Usage: sample.py TASK. Lets khjb sample a task's environment, as a command system."""

import sys

from tasks import TASKS


def main() -> None:
    """Answers each line of states and the one input."""
    if len(sys.argv) != 2 or sys.argv[1] not in TASKS:
        sys.exit(f"usage: sample.py {'|'.join(TASKS)}")
    try:
        environment = TASKS[sys.argv[1]].open()
    except ModuleNotFoundError as error:
        sys.exit(f"{error}: run make outside-deps, and then . bin/setup.sh")
    for line in sys.stdin:
        numbers = [float(cell) for cell in line.split(",")]
        answer = environment.sample(numbers[:-1], numbers[-1:])
        print(",".join(repr(float(value)) for value in answer), flush=True)


if __name__ == "__main__":
    main()
