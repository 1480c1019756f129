import sys

from . import cases  # noqa: F401
from .timing import BENCHMARKS

print("| Benchmark | Measured | Goal |\n|---|---|---|")
for name in sys.argv[1:] or [name for name in BENCHMARKS if name not in ("plan_effort", "campaign_skill")]:
    for row in BENCHMARKS[name]():
        print("| " + " | ".join(row) + " |", flush=True)
