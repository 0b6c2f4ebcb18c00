#!/usr/bin/env python3
"""What SIMD, backward analysis and a second thread are worth, side by side in one run.

The synthesizer gets a 32-bit problem that has no answer in a finite grammar, so every variant has
to rule out the same programs. The pass gets MODULE with an empty cache. The variants of a
comparison take turns, and each keeps its quickest run.

The compiler vectorizes even the portable path, for the baseline instruction set. For a scalar one,
build simba-synth with RUSTFLAGS='-C no-vectorize-loops -C no-vectorize-slp' and name it --scalar.
"""

import argparse
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

SORT = "(_ BitVec 32)"
OPERATORS = ["bvadd", "bvsub", "bvmul", "bvand", "bvor", "bvxor", "bvshl", "bvlshr", "bvashr"]
VARIABLES = [f"x{number}" for number in range(16)]
CONSTANTS = [f"#x{value:08x}" for value in (1, 3, 8, 16, 31)]
EXAMPLES = 32


@dataclass
class Variant:
    name: str
    command: list[str]
    environment: dict[str, str] = field(default_factory=dict)
    seconds: float = float("inf")
    output: subprocess.CompletedProcess[str] | None = None

    def run(self) -> None:
        environment = os.environ | {"SIMBA_CACHE": "off", "RUST_LOG": "warn"} | self.environment
        start = time.perf_counter()
        self.output = subprocess.run(
            self.command, check=False, env=environment, capture_output=True, text=True
        )
        self.seconds = min(self.seconds, time.perf_counter() - start)

    def stdout(self) -> str:
        return self.output.stdout if self.output else ""

    def stderr(self) -> str:
        return self.output.stderr if self.output else ""

    def candidates(self) -> int:
        found = re.search(r"^candidates +(\d+)", self.stderr(), re.MULTILINE)
        return int(found[1]) if found else 0


def problem() -> str:
    """Random outputs, and all programs of height two."""
    rng = random.Random(1)

    def over(operand: str) -> str:
        return " ".join(f"({operator} {operand} {operand})" for operator in OPERATORS)

    def word() -> str:
        return f"#x{rng.getrandbits(32):08x}"

    rules = {"Start": over("Term"), "Term": "Leaf " + over("Leaf")}
    rules["Leaf"] = " ".join(VARIABLES + CONSTANTS)
    parameters = " ".join(f"({name} {SORT})" for name in VARIABLES)
    heads = " ".join(f"({name} {SORT})" for name in rules)
    bodies = " ".join(f"({name} {SORT} ({body}))" for name, body in rules.items())
    lines = ["(set-logic BV)", f"(synth-fun f ({parameters}) {SORT} ({heads}) ({bodies}))"]
    for _ in range(EXAMPLES):
        lines.append(f"(constraint (= (f {' '.join(word() for _ in VARIABLES)}) {word()}))")
    return "\n".join([*lines, "(check-synth)", ""])


def compare(title: str, variants: list[Variant], rounds: int) -> None:
    """Prints each variant against the first, and fails unless they all print the same."""
    for _ in range(rounds):
        for variant in variants:
            variant.run()
    print(f"\n{title}")
    for variant in variants:
        if "this CPU has no" in variant.stderr():
            continue
        if not variant.stdout() or variant.stdout() != variants[0].stdout():
            sys.exit(f"{variant.name} failed or gave another result:\n{variant.stderr()}")
        line = f"  {variant.name:<10}{variant.seconds:9.3f} s"
        line += f"{variants[0].seconds / variant.seconds:9.2f}x"
        if count := variant.candidates():
            line += f"{count:14,} candidates{count / variant.seconds / 1e6:8.1f} million a second"
        print(line)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("module", type=Path, nargs="?", metavar="MODULE", help="a large .ll or .bc")
    parser.add_argument("--programs", type=Path, default=Path("target/release"), metavar="DIR")
    parser.add_argument("--scalar", type=Path, metavar="FILE", help="an unvectorized simba-synth")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.sl")
        path.write_text(problem())
        solve = [str(arguments.programs / "simba-synth"), str(path), "--stats", "--pruning"]
        sets = ["portable", "avx2", "avx512", "neon"]
        by_set = [Variant(name, [*solve, "none"], {"SIMBA_SIMD": name}) for name in sets]
        if arguments.scalar:
            command = [str(arguments.scalar), *solve[1:], "none"]
            by_set.insert(0, Variant("scalar", command, {"SIMBA_SIMD": "portable"}))
        compare("Instruction set, with every candidate evaluated", by_set, arguments.rounds)
        by_pruning = [Variant(name, [*solve, name]) for name in ("none", "forward", "full")]
        compare("Analysis", by_pruning, arguments.rounds)
    if arguments.module:
        optimize = [str(arguments.programs / "simba-opt"), str(arguments.module), "-o", "-"]
        by_threads = [Variant(count, [*optimize, "--threads", count]) for count in ("1", "2")]
        compare("Threads of the pass", by_threads, arguments.rounds)


if __name__ == "__main__":
    main()
