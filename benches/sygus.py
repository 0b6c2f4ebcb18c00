#!/usr/bin/env python3
"""Run SyGuS suites with simba-synth beside other solvers, check every answer, and compare.

    benches/sygus.py DATA --checker CHECKER --peer 'name=COMMAND {}' --plot cactus.svg

DATA holds one folder of .sl files for each suite, and may hold infeasible.txt, which lists the
problems that have no answer as suite/file. The checker gets a problem's path, and an answer on
standard input; it exits with 0 and prints the answer's size if the answer is right. A peer
has to print its answer as a define-fun on standard output; wrap one that does not in a script.
"""

import argparse
import json
import math
import os
import re
import resource
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import fmean, geometric_mean

from keys import digest
from tables import print_table

OURS = "simba-synth"
ABLATIONS = {
    "forward only": "--pruning forward",
    "SMT pruning": "--pruning smt",
    "no pruning": "--pruning none",
    "top-down only": "--top-down-only",
}
# Below this, a time is mostly the start of a process, so speed is compared only above it.
SLOW_SECONDS = 0.1
# A solver that waits instead of computing is stopped after this many times its CPU limit.
WALL_FACTOR = 20


@dataclass(frozen=True)
class Solver:
    name: str
    command: list[str]

    def on(self, problem: Path) -> list[str]:
        if "{}" not in self.command:
            return [*self.command, str(problem)]
        return [str(problem) if word == "{}" else word for word in self.command]

    def identity(self, seconds: float) -> str:
        """Changes with the program, its arguments and the limit."""
        program = shutil.which(self.command[0])
        if program is None:
            sys.exit(f"cannot run {self.command[0]}")
        settings = repr((self.command[1:], seconds)).encode()
        return digest(Path(program).read_bytes() + settings)


@dataclass(frozen=True)
class Run:
    status: str  # solved, infeasible, wrong, timeout or failed
    seconds: float
    size: int
    megabytes: int


Runs = dict[Path, Run]


class Store:
    """Results by key, appended to a file so that a later run repeats none of them."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.runs: dict[str, Run] = {}
        for line in path.read_text().splitlines() if path and path.exists() else []:
            with suppress(json.JSONDecodeError):  # A killed run may leave half a line.
                record = json.loads(line)
                self.runs[record["key"]] = Run(**record["run"])

    def get(self, key: str, label: str, measure: Callable[[], Run]) -> Run:
        if key not in self.runs:
            self.runs[key] = measure()
            if self.path:
                record = {"key": key, "label": label, "run": asdict(self.runs[key])}
                with self.path.open("a") as file:
                    file.write(json.dumps(record) + "\n")
        return self.runs[key]


def execute(command: list[str], seconds: float) -> tuple[str, resource.struct_rusage]:
    """The output of a command, and what it and its children used, under a limit of CPU time."""
    # The limit is set before the command starts, so that its children have it too.
    limited = ["sh", "-c", f'ulimit -t {math.ceil(seconds)}; exec "$@"', "sh", *command]
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            limited, stdout=output, stderr=subprocess.DEVNULL, start_new_session=True
        )

        def kill() -> None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

        timer = threading.Timer(WALL_FACTOR * seconds, kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
        timer.cancel()
        kill()
        output.seek(0)
        return output.read().decode(errors="replace"), usage


@dataclass
class Bench:
    seconds: float
    checker: list[str]
    infeasible: set[Path]
    store: Store

    def check(self, problem: Path, answer: str) -> Run:
        result = subprocess.run(
            [*self.checker, str(problem)], input=answer, capture_output=True, text=True, check=False
        )
        size = re.search(r"\d+", result.stdout)
        if result.returncode != 0 or size is None:
            return Run("wrong", 0, 0, 0)
        return Run("solved", 0, int(size[0]), 0)

    def measure(self, solver: Solver, problem: Path) -> Run:
        answer, usage = execute(solver.on(problem), self.seconds)
        seconds, status, size = usage.ru_utime + usage.ru_stime, "failed", 0
        if seconds > 0.98 * self.seconds:
            status = "timeout"
        elif "(define-fun" in answer:
            definition = answer[answer.index("(define-fun") :]
            key = digest(repr(self.checker).encode() + problem.read_bytes() + definition.encode())
            verdict = self.store.get(key, "check", lambda: self.check(problem, definition))
            status, size = verdict.status, verdict.size
        elif answer.strip() == "infeasible":
            status = "infeasible" if problem in self.infeasible else "wrong"
        return Run(status, round(seconds, 4), size, usage.ru_maxrss // 1024)

    def run(self, solver: Solver, problems: list[Path], jobs: int, verbose: bool) -> Runs:
        identity = solver.identity(self.seconds)

        def one(problem: Path) -> Run:
            label = f"{solver.name} {problem.parent.name}/{problem.name}"
            key = identity + digest(problem.read_bytes())
            run = self.store.get(key, label, lambda: self.measure(solver, problem))
            if verbose or run.status == "wrong":
                print(f"{label} {run.status} {run.seconds:.3f} s size {run.size}", file=sys.stderr)
            return run

        with ThreadPoolExecutor(jobs) as pool:
            return dict(zip(problems, pool.map(one, problems), strict=True))


def solved(runs: Runs, problems: Iterable[Path]) -> list[Path]:
    return [problem for problem in problems if runs[problem].status == "solved"]


def tally(runs: Runs, problems: list[Path]) -> list[str]:
    statuses = [runs[problem].status for problem in problems]
    answers = [runs[problem] for problem in solved(runs, problems)]
    return [
        *(str(statuses.count(status)) for status in ("solved", "infeasible", "wrong")),
        f"{sum(run.seconds for run in answers):.1f}",
        f"{fmean(run.size for run in answers):.1f}" if answers else "",
        str(max(runs[problem].megabytes for problem in problems)),
    ]


def comparison(ours: Runs, theirs: Runs, problems: list[Path]) -> list[str]:
    both = solved(theirs, solved(ours, problems))
    slow = [problem for problem in both if theirs[problem].seconds > SLOW_SECONDS]
    ratios = [theirs[problem].seconds / max(ours[problem].seconds, 0.001) for problem in slow]
    sizes = [f"{fmean(runs[p].size for p in both):.1f}" if both else "" for runs in (ours, theirs)]
    speed = f"{geometric_mean(ratios):.1f}" if slow else ""
    return [str(len(both)), *sizes, str(len(slow)), speed]


def report(results: dict[str, Runs], suites: dict[str, list[Path]]) -> None:
    if len(suites) > 1:
        suites = {**suites, "all": [problem for suite in suites.values() for problem in suite]}
    print_table(
        ["Suite", "Problems", "Solver", "Solved", "Infeasible", "Wrong"]
        + ["Seconds for those solved", "Mean size", "Peak MiB"],
        (
            [suite, str(len(problems)), name, *tally(runs, problems)]
            for suite, problems in suites.items()
            for name, runs in results.items()
        ),
    )
    if len(results) > 1:
        print_table(
            ["Suite", "Against", "Both solve", "Our mean size", "Its mean size"]
            + [f"Took it over {SLOW_SECONDS} s", "Times faster on those (geometric mean)"],
            (
                [suite, name, *comparison(results[OURS], runs, problems)]
                for suite, problems in suites.items()
                for name, runs in results.items()
                if name != OURS
            ),
        )


def plot(results: dict[str, Runs], suites: dict[str, list[Path]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(3 * len(suites) + 2, 3.4), layout="constrained")
    panels = figure.subplots(1, len(suites), sharey=True, squeeze=False)[0]
    for panel, (suite, problems) in zip(panels, suites.items(), strict=True):
        for name, runs in results.items():
            times = sorted(runs[problem].seconds for problem in solved(runs, problems))
            panel.plot(range(1, len(times) + 1), times, label=name)
        panel.set(title=suite, xlabel="problems solved", xlim=(0, len(problems)), yscale="log")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("CPU seconds for a problem")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(path)


def peer(text: str) -> Solver:
    name, _, command = text.partition("=")
    if not command:
        raise argparse.ArgumentTypeError("expected NAME=COMMAND")
    return Solver(name, shlex.split(command))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    built = Path(__file__).resolve().parents[1] / "target/release/simba-synth"
    add("data", type=Path)
    add("--checker", required=True, type=shlex.split, metavar="COMMAND")
    add("--solver", default=[str(built)], type=shlex.split, metavar="COMMAND", help="our own")
    add("--peer", action="append", default=[], type=peer, metavar="NAME=COMMAND")
    add("--ablation", action="store_true", help="also run with less of the analysis")
    add("--suite", action="append", help="only this suite; may be repeated")
    add("--every", type=int, default=1, metavar="N", help="only every Nth problem")
    add("--seconds", type=float, default=5, help="the limit of CPU time for a problem")
    add("--jobs", type=int, default=1, help="problems to run at once")
    add("--store", type=Path, metavar="FILE", help="keep results here, and reuse them")
    add("--plot", type=Path, metavar="FILE", help="draw a cactus plot")
    add("--verbose", action="store_true", help="print each run")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    data: Path = arguments.data
    names = arguments.suite or sorted({path.parent.name for path in data.glob("*/*.sl")})
    suites = {name: sorted((data / name).glob("*.sl"))[:: arguments.every] for name in names}
    if not suites or not all(suites.values()):
        sys.exit(f"{data}: expected a folder of .sl files for each suite")
    listing = data / "infeasible.txt"
    infeasible = (
        {data / name for name in listing.read_text().split()} if listing.exists() else set()
    )
    bench = Bench(arguments.seconds, arguments.checker, infeasible, Store(arguments.store))
    own = [Solver(OURS, arguments.solver)]
    if arguments.ablation:
        own += [Solver(name, arguments.solver + flags.split()) for name, flags in ABLATIONS.items()]
    problems = [problem for suite in suites.values() for problem in suite]
    results = {
        solver.name: bench.run(solver, problems, arguments.jobs, arguments.verbose)
        for solver in own + arguments.peer
    }
    report(results, suites)
    if arguments.plot:
        plot(results, suites, arguments.plot)
    return any(run.status == "wrong" for solver in own for run in results[solver.name].values())


if __name__ == "__main__":
    sys.exit(main())
