"""Answers xacro's $(find PACKAGE) in place of ament_index_python, even for one not installed."""

import json
import os
import sys


def get_package_share_directory(name: str) -> str:
    """Return the folder that khjb found for the package, or ask khjb to look for it."""
    found: dict[str, str] = json.loads(os.environ["KHJB_PACKAGES"])
    if name not in found:
        print(f"khjb: wanted package {name}", file=sys.stderr)
    return found.get(name, f"/absent-package/{name}")
