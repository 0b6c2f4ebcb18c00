#!/usr/bin/env python3
"""Mine the -O2 IR of five C programs from scratch, and count and check the rules.

    benches/mining.py --checker llcheck.py            Cargo fetches the sources
    benches/mining.py --checker llcheck.py --ir DIR   IR that is already there

The rules stay in the work folder. The exit status is 1 if the checker refutes one.
"""

import argparse
import json
import shutil
import sys
import time
from pathlib import Path
from typing import Any

from missed import check
from process import measure
from programs import PROGRAMS, fetch
from tables import print_table


def make_ir(work: Path, clang: str) -> Path:
    for name, program in PROGRAMS.items():
        folder = work / "ir" / name
        folder.mkdir(parents=True, exist_ok=True)
        flags = ["-O2", "-gline-tables-only", "-w", "-emit-llvm", "-c", *program.flags]
        for source in sorted(fetch(program, work).glob(program.sources)):
            bitcode = folder / f"{source.stem}.bc"
            if not bitcode.exists():
                measure([clang, *flags, source, "-o", bitcode])
    return work / "ir"


def counts(rules: list[dict[str, Any]]) -> dict[str, int]:
    missed = [rule for rule in rules if not rule["known_to_llvm"]]
    with_constants = [rule for rule in missed if rule["constants"]]
    general = [rule["general"] for rule in with_constants if rule["general"]]
    return {
        "rules": len(rules),
        "that LLVM misses": len(missed),
        "of those, with constants": len(with_constants),
        "of those, generalized": len(general),
        "of those, with a symbolic constant": sum(bool(it["symbols"]) for it in general),
    }


def print_best(rules: list[dict[str, Any]]) -> None:
    """The first ten that LLVM misses, as docs/mining.md shows them."""
    for rule in [rule for rule in rules if not rule["known_to_llvm"]][:10]:
        comment = rule["ir"].split("\n\n")[0]
        print(f"    # found {rule['occurrences']} times, score {rule['score']:.0f}")
        print(*(f"    {line.removeprefix('; ')}" for line in comment.splitlines()), "", sep="\n")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--checker", type=Path, required=True, help="llcheck.py")
    parser.add_argument("--ir", type=Path)
    parser.add_argument("--simba-mine", type=Path, default=Path("target/release/simba-mine"))
    parser.add_argument("--clang", default="clang-22")
    parser.add_argument("--work", type=Path, default=Path("target/mining"))
    options = parser.parse_args()

    corpus, output = options.ir or make_ir(options.work, options.clang), options.work / "mined"
    shutil.rmtree(output, ignore_errors=True)
    start = time.monotonic()
    usage = measure([options.simba_mine, corpus, "-o", output])
    figures = {
        "seconds": round(time.monotonic() - start),
        "CPU seconds": round(usage.seconds),
        "peak MB": round(usage.megabytes),
    }
    print(usage.output, flush=True)
    with (output / "rules.jsonl").open() as lines:
        rules = [json.loads(line) for line in lines]
    print_best(rules)
    figures |= counts(rules)
    files = sorted(output.glob("rules/*.ll"))
    refuted = [file for file in files if check(options.checker, file).verdict != "ok"]
    figures["refuted by the checker"] = len(refuted)
    print_table(["", ""], ([name, str(figure)] for name, figure in figures.items()))
    for file in refuted:
        print(f"WRONG: {file}")
    return 1 if refuted else 0


if __name__ == "__main__":
    sys.exit(main())
