#!/usr/bin/env python3
"""Compile Csmith's random C programs with and without the plugin, and compare what they print.

A program that the plain build does not finish in time says nothing, and the next seed is taken.
The exit status is 1 if a build with the plugin fails or behaves differently.
"""

import argparse
import os
import shlex
import subprocess
import sys
import tempfile
from itertools import count
from pathlib import Path

from sygus import execute

# Small programs. Few pointers and aggregates leave more integer code after -O2.
SHAPE = "--max-funcs 2 --max-block-depth 2 --max-expr-complexity 6 --no-structs --no-unions"
# Seconds of CPU. Nearly every program that ends at all ends at once.
RUN_LIMIT = 1
EFFORTS = ["default", "fast"] * 9 + ["default", "deep"]


def build_and_run(options: argparse.Namespace, source: Path, *flags: str) -> tuple[str, int]:
    """What the program prints, and how many rewrites it got."""
    binary = source.with_suffix("")
    command = [options.clang, "-O2", "-w", f"-I{options.include}", *flags, source, "-o", binary]
    build = subprocess.run(command, capture_output=True, text=True, check=False)
    if build.returncode or "internal error" in build.stderr:
        return f"the build failed: {build.stderr}", 0
    return execute([str(binary)], RUN_LIMIT)[0], build.stderr.count("[-Rpass=simba]")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1, help="the first seed")
    parser.add_argument("--shape", default=SHAPE, help="arguments for csmith")
    parser.add_argument("--simba-opt", default="target/release/simba-opt")
    parser.add_argument("--clang", default="clang-22")
    parser.add_argument("--include", default="/usr/include/csmith", help="where csmith.h is")
    options = parser.parse_args()
    plugin = subprocess.check_output([options.simba_opt, "--print-plugin-path"], text=True).strip()
    compared = rewritten = rewrites = different = 0
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch) / "program.c"
        for seed in count(options.seed):
            generate = ["csmith", "--seed", str(seed), *shlex.split(options.shape)]
            source.write_bytes(subprocess.check_output(generate, cwd=scratch))
            expected, _ = build_and_run(options, source)
            if not expected:
                continue
            if not expected.startswith("checksum"):
                sys.exit(f"seed {seed} without the plugin: {expected}")
            effort = EFFORTS[seed % len(EFFORTS)]
            os.environ |= {"SIMBA_CACHE": "off", "SIMBA_OPTIONS": f"effort={effort}"}
            found, made = build_and_run(options, source, f"-fpass-plugin={plugin}", "-Rpass=simba")
            if found != expected:
                different += 1
                print(f"{shlex.join(generate)} at {effort}: {expected!r} became {found!r}")
            compared, rewritten, rewrites = compared + 1, rewritten + (made > 0), rewrites + made
            if compared % 10 == 0 or compared >= options.programs:
                print(
                    f"{compared} programs to seed {seed}, {rewritten} rewritten,"
                    f" {rewrites} rewrites, {different} different",
                    flush=True,
                )
            if compared >= options.programs:
                break
    return 1 if different else 0


if __name__ == "__main__":
    sys.exit(main())
