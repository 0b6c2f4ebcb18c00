#!/usr/bin/env python3
"""How much mixed boolean-arithmetic obfuscation simba-opt undoes, and how fast, beside a peer.

A set is a file of `obfuscated,simple` lines. They go through `--expr`, and one is recovered if it
comes back with no more operations than the simple form, whether or not equal parts count once.

With --converter, each line instead becomes a function and a run of its own.
It is recovered if it comes back with no more instructions than the simple form. The checker, which
shares no code with simba-opt, looks for an input on which the result differs; the exit status is
1 if it finds one, or if a result is larger than its input. A median is of CPU times, each less that
of a run on a lone variable just before it, so it counts neither program's start.
"""

import argparse
import os
import re
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from expressions import Expression, simplify
from sygus import execute

FUNCTION = re.compile(r"^define .*?^\}\n", re.MULTILINE | re.DOTALL)
VERDICT = re.compile(r"@f\d+: \d+ -> \d+ instructions, (.*)")
CPU_LIMIT = 60


@dataclass
class Run:
    output: str
    seconds: float
    megabytes: int


def size(function: str) -> int:
    return function.count(" = ")


def run(command: list[str]) -> Run:
    output, usage = execute(command, CPU_LIMIT)
    return Run(output, usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024)


def read_set(path: Path, every: int) -> list[str]:
    lines = [line for line in path.read_text().splitlines() if "," in line and line[0] != "#"]
    return lines[::every] or sys.exit(f"{path}: no `obfuscated,simple` line")


def measure_text(sets: list[Path], width: int, effort: str, options: argparse.Namespace) -> bool:
    """Prints a row for each set and one for all, and says whether every result is right."""
    command = [options.simba_opt, "--width", str(width), "--effort", effort]
    everything: list[tuple[bool, bool, float]] = []

    def row(name: str, results: list[tuple[bool, bool, float]]) -> None:
        recovered, wrong, seconds = zip(*results, strict=True)
        print(
            f"{name:20} i{width:<3} {effort:8} {sum(recovered):5}/{len(results):<5} {sum(wrong):5}"
            f" {max(seconds):7.2f} {1000 * median(seconds):9.2f}",
            flush=True,
        )

    for path in sets:
        pairs = [line.split(",")[:2] for line in read_set(path, options.every)]
        answers = simplify(command, [hidden for hidden, _ in pairs])
        for (hidden, simple), answer in zip(pairs, answers, strict=True):
            result = Expression(answer.text)
            is_recovered = all(map(int.__le__, result.sizes(), Expression(simple).sizes()))
            everything.append(
                (is_recovered, result.differs(Expression(hidden), width), answer.seconds)
            )
            if options.verbose and not is_recovered:
                print(f"{answer.text}\n    for {simple}")
        row(path.stem, everything[-len(pairs) :])
    row("all", everything)
    return not any(is_wrong for _, is_wrong, _ in everything)


@dataclass
class Times:
    """One program's CPU times: on each line, and on a lone variable just before."""

    work: list[float] = field(default_factory=list)
    starts: list[float] = field(default_factory=list)

    def add(self, start: Run, whole: Run) -> None:
        self.starts.append(start.seconds)
        self.work.append(whole.seconds - start.seconds)

    def columns(self) -> str:
        return f" {1000 * median(self.work):9.1f} {1000 * median(self.starts):8.1f}"


@dataclass
class Bench:
    options: argparse.Namespace
    scratch: Path

    def file(self, name: str, text: str) -> Path:
        (self.scratch / name).write_text(text)
        return self.scratch / name

    def functions(
        self, lines: list[str], width: int, *flags: str, reshape: str | None = None
    ) -> list[str]:
        source = self.file("set.txt", "\n".join(lines))
        command = [sys.executable, self.options.converter, *flags, source, str(width)]
        module = subprocess.check_output(command, text=True)
        if reshape:
            module = subprocess.check_output(shlex.split(reshape), input=module, text=True)
        return [re.sub(r" #\d+ \{", " {", function) for function in FUNCTION.findall(module)]

    def optimize(self, function: str, effort: str) -> Run:
        source = self.file("function.ll", function)
        flags = ["--effort", effort, "--cost", "ir", "--threads", "1"]
        result = run([self.options.simba_opt, str(source), *flags])
        if not (found := FUNCTION.search(result.output)):
            sys.exit(f"simba-opt failed on\n{function}")
        result.output = found[0]
        return result

    def differences(self, before: list[str], after: list[str]) -> int:
        before, after = (functions[:: self.options.check_every] for functions in (before, after))
        files = [self.file("before.ll", "".join(before)), self.file("after.ll", "".join(after))]
        command = [sys.executable, self.options.checker, *files]
        report = subprocess.run(command, capture_output=True, text=True, check=False)
        if len(verdicts := VERDICT.findall(report.stdout)) != len(before):
            sys.exit(f"the checker failed:\n{report.stdout}{report.stderr}")
        print("".join(re.findall(r".*WRONG.*\n", report.stdout)), end="")
        return sum(verdict != "ok" for verdict in verdicts)

    def peer(self, expression: str, width: int) -> Run:
        words = shlex.split(self.options.peer)
        return run([word.format(expression=expression, width=width) for word in words])

    def measure(self, path: Path, width: int, effort: str) -> bool:
        """Prints one row, and says whether every result is right."""
        lines = read_set(path, self.options.every)
        hidden = self.functions(lines, width, reshape=self.options.reshape)
        goals = [size(function) for function in self.functions(lines, width, "--simple")]
        (lone,) = self.functions(["x,x"], width)
        runs: list[Run] = []
        ours, theirs = Times(), Times()
        for line, function in zip(lines, hidden, strict=True):
            start = self.optimize(lone, effort)
            runs.append(self.optimize(function, effort))
            ours.add(start, runs[-1])
            if self.options.peer:
                theirs.add(self.peer("x", width), self.peer(line.split(",")[0], width))
        results = [result.output for result in runs]
        recovered = sum(size(result) <= goal for result, goal in zip(results, goals, strict=True))
        wrong = sum(size(new) > size(old) for old, new in zip(hidden, results, strict=True))
        if self.options.checker:
            # The checker cannot run the vectors of a reshaped function.
            wrong += self.differences(self.functions(lines, width), results)
        row = (
            f"{path.stem:20} i{width:<3} {effort:8} {recovered:5}/{len(lines):<5} {wrong:5}"
            f" {max(result.seconds for result in runs):7.2f}"
            f" {max(result.megabytes for result in runs):6}{ours.columns()}"
        )
        if self.options.peer:
            row += theirs.columns()
        print(row, flush=True)
        for line, result, goal in zip(lines, results, goals, strict=True):
            if self.options.verbose and size(result) > goal:
                print(f"{size(result)} instructions for {line.split(',')[1]}\n{result}")
        return wrong == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", type=Path, help=".txt files, or folders of them")
    parser.add_argument("--converter", help="expr2ll.py, to go through LLVM IR")
    parser.add_argument("--checker", help="llcheck.py, which takes most of the time")
    parser.add_argument("--check-every", type=int, default=1, help="check only every N-th result")
    parser.add_argument("--simba-opt", default="target/release/simba-opt")
    parser.add_argument("--effort", nargs="+", default=["default", "deep"])
    parser.add_argument("--width", nargs="+", type=int, default=[64])
    parser.add_argument("--reshape", help="a filter to run first, such as 'opt-22 -O2 -S'")
    parser.add_argument("--peer", help="a command line with {expression} and {width}")
    parser.add_argument("--every", type=int, default=1, help="take only every N-th line")
    parser.add_argument("--verbose", action="store_true", help="show what was not recovered")
    options = parser.parse_args()
    os.environ["SIMBA_CACHE"] = "off"
    sets = [s for p in options.sets for s in (sorted(p.glob("*.txt")) if p.is_dir() else [p])]
    if not sets:
        parser.error("no .txt files found")
    if not options.converter:
        if options.checker or options.reshape or options.peer:
            parser.error("--checker, --reshape and --peer need --converter")
        print(f"{'':34} recovered  wrong   max s median ms")
        settings = [(width, effort) for width in options.width for effort in options.effort]
        are_right = [measure_text(sets, width, effort, options) for width, effort in settings]
        return 0 if all(are_right) else 1
    header = f"{'':34} recovered  wrong   max s max MB median ms start ms"
    print(header + "   peer ms start ms" * bool(options.peer))
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options, Path(scratch))
        are_right = [
            bench.measure(path, width, effort)
            for width in options.width
            for effort in options.effort
            for path in sets
        ]
    return 0 if all(are_right) else 1


if __name__ == "__main__":
    sys.exit(main())
