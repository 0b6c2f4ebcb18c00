#!/usr/bin/env python3
"""Mine the -O2 IR of five C programs from scratch, and count and check the rules.

    benches/mining.py --alive alive-tv               Cargo fetches the sources
    benches/mining.py --alive alive-tv --ir DIR...   IR that is already there, a folder a project
    benches/mining.py --alive alive-tv --mined DIR   rules that are already there

The rules stay in the work folder. The exit status is 1 if Alive2 refutes one.
"""

import argparse
import json
import shlex
import shutil
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any

from alive2 import Verdict, judge
from process import attempt, limited, measure
from programs import PROGRAMS, fetch
from tables import print_table

ALIVE_SECONDS = 10
PAIR_SECONDS = 1


def make_ir(work: Path, clang: str) -> list[Path]:
    for name, program in PROGRAMS.items():
        folder = work / "ir" / name
        folder.mkdir(parents=True, exist_ok=True)
        flags = ["-O2", "-gline-tables-only", "-w", "-emit-llvm", "-c", *program.flags]
        for source in sorted(fetch(program, work).glob(program.sources)):
            bitcode = folder / f"{source.stem}.bc"
            if not bitcode.exists():
                measure([clang, *flags, source, "-o", bitcode])
    return [work / "ir" / name for name in PROGRAMS]


def counts(rules: list[dict[str, Any]], best: list[dict[str, Any]]) -> dict[str, int]:
    return {
        "rules": len(rules),
        "causes": sum(not rule["beneath"] for rule in rules),
        "of those, missed by LLVM": len(best),
        "of those, general": sum(bool(rule["general"]) for rule in best),
        "of those, pairs of IR": sum(rule["as_ir"] for rule in best),
    }


def verdict(alive: list[str], file: Path, seconds: int = ALIVE_SECONDS) -> str:
    """Undef is what most often makes Alive2 give up, so a second try is without it."""
    for flags, suffix in [([], ""), (["--disable-undef-input"], " without undef")]:
        command: list[str | Path] = [*alive, *flags, f"--smt-to={seconds * 20_000}", file]
        answer = judge(attempt(limited(command, seconds)))
        if answer.verdict not in (Verdict.TIMED_OUT, Verdict.UNSUPPORTED):
            return answer.verdict + suffix
    return answer.verdict


def file_of(rule: dict[str, Any], output: Path) -> Path:
    return output / f"rules/{rule['rank']:04}-{rule['id']}.ll"


def check_pairs(rules: list[dict[str, Any]], alive: list[str], output: Path) -> set[str]:
    """Prints the verdicts on all pairs of IR by lens, and returns those that occur."""
    found: Counter[tuple[str, str]] = Counter()
    for rule in rules:
        if rule["as_ir"]:
            said = verdict(alive, file_of(rule, output), PAIR_SECONDS)
            found[rule["lenses"][0], said] += 1
            if said.startswith(Verdict.REFUTED):
                print(f"REFUTED: {file_of(rule, output)}", flush=True)
    lenses, verdicts = (sorted({key[side] for key in found}) for side in (0, 1))
    rows = ([lens, *(str(found[lens, said]) for said in verdicts)] for lens in lenses)
    print_table(["lens", *verdicts], rows)
    return set(verdicts)


def mine(options: argparse.Namespace) -> Path:
    corpus = options.ir or make_ir(options.work, options.clang)
    output: Path = options.work / "mined"
    shutil.rmtree(output, ignore_errors=True)
    start = time.monotonic()
    usage = measure([options.simba_mine, *corpus, "-o", output, "--effort", options.effort])
    seconds = time.monotonic() - start
    print(f"{usage.output}{seconds:.0f} s, {usage.seconds:.0f} s of CPU, {usage.megabytes:.0f} MB")
    return output


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--alive", type=shlex.split, required=True, metavar="COMMAND")
    parser.add_argument("--best", type=int, default=20, help="how many missed rules to check")
    parser.add_argument("--pairs", action="store_true", help="also check every pair of IR")
    parser.add_argument("--effort", default="deep")
    parser.add_argument("--ir", type=Path, nargs="+")
    parser.add_argument("--mined", type=Path)
    parser.add_argument("--simba-mine", type=Path, default=Path("target/release/simba-mine"))
    parser.add_argument("--clang", default="clang-22")
    parser.add_argument("--work", type=Path, default=Path("target/mining"))
    options = parser.parse_args()

    output: Path = options.mined or mine(options)
    with (output / "rules.jsonl").open() as lines:
        rules = [json.loads(line) for line in lines]
    best = [rule for rule in rules if not rule["known_to_llvm"] and not rule["beneath"]]
    verdicts: Counter[str] = Counter()
    for rule in best[: options.best]:
        said = verdict(options.alive, file_of(rule, output))
        verdicts[said] += 1
        print(f"# {rule['rank']}: {rule['places']} places, score {rule['score']:.0f}, {said}")
        print(rule["ir"] if rule["as_ir"] else rule["ir"].split("\n\n")[0], flush=True)
    figures = counts(rules, best) | verdicts
    print_table(["", ""], ([name, str(figure)] for name, figure in figures.items()))
    seen = set(verdicts) | (check_pairs(rules, options.alive, output) if options.pairs else set())
    return int(not seen or any(said.startswith(Verdict.REFUTED) for said in seen))


if __name__ == "__main__":
    sys.exit(main())
