#!/usr/bin/env python3
"""How simba-opt's time grows with the size of a function, and shrinks with a second thread.

    benches/scaling.py                          generated functions of three sizes
    benches/scaling.py --module sqlite3.ll      also one thread against two, on a large module

benches/programs.py leaves such modules in its work folder. The comparison of threads is in wall
time, so it needs two idle cores. The exit status is 1 if their outputs differ.
"""

import argparse
import random
import sys
import tempfile
import time
from pathlib import Path

from programs import Usage, measure
from sygus import print_table

OPERATORS = ["add", "sub", "mul", "and", "or", "xor", "shl", "lshr"]
BLOCK_LENGTH = 20


def function(length: int) -> str:
    """Blocks of arithmetic on loads and recent values, each of which may leave the function."""
    dice = random.Random(1)
    lines = ["define void @f(ptr %p, i32 %carried0) {", "br label %b0"]
    blocks = length // BLOCK_LENGTH
    for block in range(blocks):
        lines += [f"b{block}:", f"%load{block} = load volatile i32, ptr %p"]
        values = [f"%carried{block}", f"%load{block}"]
        for step in range(BLOCK_LENGTH - 4):
            name = f"%v{block}.{step}"
            operator = dice.choice(OPERATORS)
            if step % 4 == 3:
                lines.append(f"store volatile i32 {values[-1]}, ptr %p")
                continue
            is_constant = "sh" in operator or dice.random() < 0.4
            other = str(dice.randrange(1, 32)) if is_constant else dice.choice(values[-5:-1])
            lines.append(f"{name} = {operator} i32 {values[-1]}, {other}")
            values.append(name)
        lines += [
            f"%carried{block + 1} = xor i32 {values[-1]}, %load{block}",
            f"%stop{block} = icmp ugt i32 %load{block}, {dice.randrange(1 << 31)}",
            f"br i1 %stop{block}, label %b{blocks}, label %b{block + 1}",
        ]
    return "\n".join([*lines, f"b{blocks}:", "ret void", "}"])


def optimize(module: Path, threads: int, options: argparse.Namespace) -> tuple[Usage, float]:
    """With the wall time."""
    command = [options.simba_opt, module, "--effort", options.effort, "--threads", str(threads)]
    start = time.monotonic()
    return measure(command, {"SIMBA_CACHE": "off"}), time.monotonic() - start


def compare_sizes(options: argparse.Namespace) -> None:
    rows = []
    with tempfile.NamedTemporaryFile("w", suffix=".ll") as file:
        for length in options.sizes:
            Path(file.name).write_text(function(length))
            usage, _ = optimize(Path(file.name), 1, options)
            each = f"{usage.seconds / length * 1000:.2f}"
            rows.append([str(length), f"{usage.seconds:.1f}", each, f"{usage.megabytes:.0f}"])
    print_table(["instructions", "CPU s", "ms each", "MB"], rows)


def compare_threads(options: argparse.Namespace) -> bool:
    (one, alone), (two, shared) = (optimize(options.module, count, options) for count in (1, 2))
    is_same = one.output == two.output
    row = [f"{alone:.1f}", f"{shared:.1f}", f"{alone / shared:.2f}", "yes" if is_same else "NO"]
    print_table(["1 thread, s", "2 threads, s", "speed-up", "same output"], [row])
    return is_same


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--simba-opt", type=Path, default=Path("target/release/simba-opt"))
    parser.add_argument("--effort", default="default")
    parser.add_argument("--sizes", type=int, nargs="*", default=[300, 3_000, 30_000])
    parser.add_argument("--module", type=Path, help="a large .ll or .bc file")
    options = parser.parse_args()
    if options.sizes:
        compare_sizes(options)
    return 0 if options.module is None or compare_threads(options) else 1


if __name__ == "__main__":
    sys.exit(main())
