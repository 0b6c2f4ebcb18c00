#!/usr/bin/env python3
"""Compile Csmith's random C programs with and without the plugin, and compare what they print.

The programs have no undefined behaviour, so the reference is the cheapest build, at -O0. One that
does not finish in time says nothing, and the next seed is taken. A difference that clang also shows
without the plugin is reported and not counted. One cache serves the whole run, as in a real build.
Builds for another target are static, and run under qemu. They need Debian's qemu-user, and its GCC
and C library for that target.
The exit status is 1 if a build with the plugin fails or behaves differently.
"""

import argparse
import shlex
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from process import attempt, limited, measure
from targets import EMULATORS, HOST, HOSTED

SHAPES = {
    "default": "",
    # Few pointers and aggregates leave more integer code after -O2.
    "small": "--max-funcs 2 --max-block-depth 2 --max-expr-complexity 6 --no-structs --no-unions",
}
# Seconds of CPU. Nearly every program that ends at all ends at once.
REFERENCE_LIMIT = 1
OPTIMIZED_LIMIT = 10
EFFORTS = ["default", "fast"] * 9 + ["default", "deep"]


@dataclass
class Outcome:
    printed: str
    rewrites: int = 0


@dataclass
class Tester:
    options: argparse.Namespace
    scratch: Path

    def build_and_run(self, level: str, pass_options: str | None = None) -> Outcome:
        """With the plugin, if there are options for it."""
        binary = self.scratch / "program"
        command = [self.options.clang, f"-{level}", "-w", f"-I{self.options.include}"]
        emulator = EMULATORS[self.options.target]
        if emulator:
            command += [*HOSTED[self.options.target], "-static", "-fuse-ld=lld"]
        if pass_options is not None:
            command.append(f"-fpass-plugin={self.options.plugin.resolve()}")
            command += ["-Rpass=simba", "-fno-caret-diagnostics"]
        build = attempt(
            [*command, self.scratch / "program.c", "-o", binary],
            {"SIMBA_CACHE": str(self.scratch / "cache"), "SIMBA_OPTIONS": pass_options or ""},
        )
        if build.status or "internal error" in build.output:
            return Outcome(f"the build failed: {build.output[-2000:]}")
        limit = REFERENCE_LIMIT if level == "O0" else OPTIMIZED_LIMIT
        run = attempt(limited([*emulator, binary], limit))
        printed = f"exit status {run.status}" if run.status else run.output
        return Outcome(printed, build.output.count("[-Rpass=simba]"))

    def test(self, seed: int) -> Counter[str]:
        shape: str = SHAPES.get(self.options.shape, self.options.shape)
        generate = ["csmith", "--seed", str(seed), *shlex.split(shape)]
        measure([*generate, "--output", "program.c"], folder=self.scratch)
        expected = self.build_and_run("O0").printed
        if expected.startswith("the build failed"):
            sys.exit(f"seed {seed} without the plugin: {expected}")
        if not expected.startswith("checksum"):
            return Counter(skipped=1)
        level: str = self.options.levels[seed // len(EFFORTS) % len(self.options.levels)]
        effort: str = self.options.effort or EFFORTS[seed % len(EFFORTS)]
        pass_options = ";".join(filter(None, [f"effort={effort}", self.options.options]))
        found = self.build_and_run(level, pass_options)
        is_different = found.printed != expected
        if is_different:
            case = f"{shlex.join(generate)} at -{level} for {self.options.target}"
            if self.build_and_run(level).printed == found.printed:
                print(f"{case}: clang differs from -O0 without the plugin too")
                return Counter(skipped=1)
            print(f"WRONG: {case}, {pass_options}: {expected!r} became {found.printed!r}")
        return Counter(
            programs=1,
            rewritten=int(found.rewrites > 0),
            rewrites=found.rewrites,
            different=int(is_different),
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1, help="the first seed")
    parser.add_argument("--shape", default="default", help="default, small, or csmith's arguments")
    parser.add_argument(
        "--levels", nargs="+", choices=["O1", "O2", "O3", "Os", "Oz"], default=["O2"],
        help=f"they take turns, {len(EFFORTS)} seeds each",
    )  # fmt: skip
    parser.add_argument("--target", choices=EMULATORS, default=HOST)
    parser.add_argument("--effort", help="without it they take turns, and deep has few")
    parser.add_argument("--options", default="", help="more for the pass, such as cost=ir")
    parser.add_argument("--plugin", type=Path, default=Path("target/release/libsimba_opt.so"))
    parser.add_argument("--clang", default="clang-22")
    parser.add_argument("--include", default="/usr/include/csmith", help="where csmith.h is")
    options = parser.parse_args()
    if not options.plugin.is_file():
        sys.exit(f"there is no {options.plugin}; run make release")
    totals: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        tester = Tester(options, Path(scratch))
        for seed in count(options.seed):
            totals.update(tester.test(seed))
            is_done = totals["programs"] >= options.programs
            if is_done or seed % 10 == 0:
                columns = ["programs", "skipped", "rewritten", "rewrites", "different"]
                figures = ", ".join(f"{totals[column]} {column}" for column in columns)
                print(f"to seed {seed}: {figures}", flush=True)
            if is_done:
                break
    return 1 if totals["different"] else 0


if __name__ == "__main__":
    sys.exit(main())
