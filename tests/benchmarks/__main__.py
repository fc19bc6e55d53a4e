"""Runs benchmarks and writes their tables into docs/performance.md. Without names, all of them."""

import importlib
import os
import platform
import re
import sys
from pathlib import Path

NAMES = (
    "subset",
    "formulas",
    "truss",
    "window",
    "frames",
    "agreement",
    "scaling",
    "dpim",
    "surrogates",
    "active",
    "networks",
    "automatic",
)
PAGE = Path(__file__).parents[2] / "docs" / "performance.md"


def machine():
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.processor()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def main(names):
    if unknown := set(names) - set(NAMES):
        sys.exit(f"No benchmark is called {', '.join(unknown)}. Choose from {', '.join(NAMES)}.")
    for name in names or NAMES:
        header, *rows = importlib.import_module(f"tests.benchmarks.{name}").measure()
        table = "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
        text = f"{table}\n\nMeasured by `python packaging/launch.py benchmark {name}` on {machine()}."
        print(text, end="\n\n", flush=True)
        before, start, rest = PAGE.read_text("utf-8").partition(f"<!-- {name} -->\n")
        PAGE.write_text(f"{before}{start}{text}\n{rest[rest.index('<!-- end -->') :]}", "utf-8", newline="\n")


if __name__ == "__main__":
    for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENTURNS_NUM_THREADS"):
        os.environ[threads] = "1"
    main(sys.argv[1:])
