import subprocess
import sys
import tempfile
import time

import simpy

import scenarios

BENCHMARKS = {}


def benchmark(function):
    """Register a generator of (what, measured, goal) rows."""
    BENCHMARKS[function.__name__] = function
    return function


def best_s(work, repeats=5):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def yardsticks(name, overrides, weather):
    """A run of a newly loaded scenario, against an empty SimPy process that ticks once for each sample."""

    def tick(env):
        for _ in range(weather.sizes["time"]):
            yield env.timeout(1)

    def empty():
        env = simpy.Environment()
        env.run(env.process(tick(env)))

    repeats = 5 if weather.sizes["time"] > 10**5 else 30
    fresh = [scenarios.load(name, overrides) for _ in range(repeats)]
    run_s = best_s(lambda: fresh.pop().simulate(weather).summary, repeats)
    return f"{run_s / best_s(empty, repeats):.2f} yardsticks ({1000 * run_s:.3g} ms)"


def command_s(*arguments, repeats=3):
    """Wall time of the command in a new process and an empty folder."""

    def run():
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(
                [sys.executable, "-m", "scenarios", *map(str, arguments)], cwd=folder, check=True, capture_output=True
            )

    return best_s(run, repeats)


def in_new_process(setup, work):
    """Seconds that `work` takes, and the peak memory of its process in MB."""
    code = (
        f"import time\n{setup}\nstart = time.perf_counter()\n{work}\nseconds = time.perf_counter() - start\n"
        "print(seconds, next(line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line))"
    )
    seconds, kilobytes = subprocess.run(
        [sys.executable, "-c", code], check=True, capture_output=True, text=True
    ).stdout.split()
    return float(seconds), int(kilobytes) / 1024
