import sys

from . import cases  # noqa: F401
from .timing import BENCHMARKS

print("| Benchmark | Measured | Goal |\n|---|---|---|")
for name in sys.argv[1:] or BENCHMARKS:
    for row in BENCHMARKS[name]():
        print("| " + " | ".join(row) + " |", flush=True)
