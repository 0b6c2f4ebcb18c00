#!/usr/bin/env python3
"""How many missed optimizations simba-opt finds, and whether it falls into any trap.

A case is a file with a function @src and, if it is a missed optimization, a smaller @tgt. Each @src
is optimized alone. The checker, which shares no code with simba-opt, counts instructions and looks
for an input on which the result differs. The exit status is 1 if it finds one, or if a run fails.
"""

import argparse
import functools
import os
import re
import resource
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

OTHER_FUNCTION = re.compile(r"^define [^@\n]*@(?!src\().*?^\}\n?", re.MULTILINE | re.DOTALL)
VERDICT = re.compile(r"@src: (\d+) -> (\d+) instructions, (.*)")


@dataclass
class Check:
    """What the checker says of two versions of a function."""

    before: int
    after: int
    verdict: str


@dataclass
class Result:
    case: Path
    check: Check
    target: int | None
    seconds: float

    def is_reached(self) -> bool:
        return self.target is not None and self.check.after <= self.target

    def remark(self) -> str:
        if self.check.verdict != "ok":
            return self.check.verdict
        return "" if self.target is None or self.is_reached() else f"short of {self.target}"


def check(checker: Path, *files: Path) -> Check:
    run = subprocess.run(
        [sys.executable, checker, *files], capture_output=True, text=True, check=False
    )
    found = VERDICT.search(run.stdout)
    if not found:
        sys.exit(f"{checker} cannot check {files[-1]}: {run.stdout}{run.stderr}")
    return Check(int(found[1]), int(found[2]), found[3])


@functools.cache
def target_size(checker: Path, case: Path) -> int | None:
    return check(checker, case).after if "@tgt(" in case.read_text() else None


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def optimize(case: Path, effort: str, options: argparse.Namespace, scratch: Path) -> Result:
    text = case.read_text()
    before, after = scratch / case.name, scratch / f"{case.stem}.out.ll"
    before.write_text(OTHER_FUNCTION.sub("", text))
    command = [options.simba_opt, before, "-o", after, "--effort", effort, "--threads", "1"]
    start = children_seconds()
    environment = os.environ | {"SIMBA_CACHE": "off"}
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if run.returncode:
        sys.exit(f"simba-opt failed on {case}: {run.stderr}")
    seconds = children_seconds() - start
    target = target_size(options.checker, case)
    return Result(case, check(options.checker, before, after), target, seconds)


def report(effort: str, results: list[Result], verbose: bool) -> None:
    for result in results:
        if verbose or result.remark():
            sizes = f"{result.check.before} -> {result.check.after}"
            print(f"  {result.case.stem:45} {sizes:8} {result.seconds:5.2f} s  {result.remark()}")
    reached = sum(result.is_reached() for result in results)
    targets = sum(result.target is not None for result in results)
    wrong = sum(result.check.verdict != "ok" for result in results)
    seconds = sum(result.seconds for result in results)
    print(
        f"{effort}: {reached} of {targets} reach @tgt, {wrong} of {len(results)} wrong, {seconds:.1f} s of CPU"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=Path, help=".ll files, or folders of them")
    parser.add_argument("--checker", type=Path, required=True, help="llcheck.py")
    parser.add_argument("--simba-opt", type=Path, default=Path("target/release/simba-opt"))
    parser.add_argument("--effort", nargs="+", default=["fast", "default", "deep"])
    parser.add_argument("--verbose", action="store_true", help="list every case")
    options = parser.parse_args()
    cases = [
        case
        for path in options.cases
        for case in (sorted(path.glob("*.ll")) if path.is_dir() else [path])
    ]
    if not cases:
        parser.error("no .ll files found")
    is_right = True
    with tempfile.TemporaryDirectory() as scratch:
        for effort in options.effort:
            results = [optimize(case, effort, options, Path(scratch)) for case in cases]
            report(effort, results, options.verbose)
            is_right &= all(result.check.verdict == "ok" for result in results)
    return 0 if is_right else 1


if __name__ == "__main__":
    sys.exit(main())
