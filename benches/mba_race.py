#!/usr/bin/env python3
"""`simba-opt --expr -` beside a peer that also answers each line of its input with one line.

Each gets the obfuscated column of a set of pairs, in one process on one thread.
A time is the least CPU time of some runs, taken in turns, less that of a run on a lone variable.
The exit status is 1 if one of our answers differs from its line on random inputs.
"""

import argparse
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

from expressions import Expression
from mba import read_set


def obfuscated(rows: list[list[str]]) -> list[str]:
    """The longer column. One of the published sets has the simple side first."""
    columns = ([row[side] for row in rows] for side in (0, 1))
    return max(columns, key=lambda column: sum(map(len, column)))


def run(command: list[str], lines: list[str]) -> tuple[list[str], float]:
    with tempfile.TemporaryFile("w+") as source, tempfile.TemporaryFile("w+") as sink:
        source.writelines(line + "\n" for line in lines)
        source.seek(0)
        with subprocess.Popen(command, stdin=source, stdout=sink) as child:
            _, status, usage = os.wait4(child.pid, 0)
        sink.seek(0)
        answers = sink.read().splitlines()
    if status or len(answers) != len(lines):
        sys.exit(f"{shlex.join(command)} failed, after {len(answers)} of {len(lines)} lines")
    return answers, usage.ru_utime + usage.ru_stime


def race(commands: list[list[str]], lines: list[str], runs: int) -> list[tuple[list[str], float]]:
    """The answers and the seconds of each command."""
    rounds = [[(run(it, lines), run(it, ["v0"])[1]) for it in commands] for _ in range(runs)]
    return [
        (own[0][0][0], min(whole[1] for whole, _ in own) - min(start for _, start in own))
        for own in zip(*rounds, strict=True)
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", type=Path)
    parser.add_argument("--peer", required=True, help="a command line that works at 64 bits")
    parser.add_argument("--simba-opt", default="target/release/simba-opt")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    commands = [[options.simba_opt, "--expr", "-", "--threads", "1"], shlex.split(options.peer)]
    print(f"{'':20} {'lines':>6} {'wrong':>6} {'us':>7} {'peer':>7} {'ratio':>6} {'ops':>6}   peer")
    ratios: list[float] = []
    all_wrong = 0
    for path in options.sets:
        lines = obfuscated([line.split(",") for line in read_set(path, 1)])
        (ours, seconds), (theirs, peer_seconds) = race(commands, lines, options.runs)
        results = [[Expression(answer) for answer in answers] for answers in (ours, theirs)]
        wrong = sum(
            result.differs(Expression(line), 64)
            for result, line in zip(results[0], lines, strict=True)
        )
        sizes = [sum(len(it.operations()) for it in own) / len(lines) for own in results]
        ratios.append(peer_seconds / seconds)
        all_wrong += wrong
        print(
            f"{path.stem:20} {len(lines):6} {wrong:6} {1e6 * seconds / len(lines):7.0f}"
            f" {1e6 * peer_seconds / len(lines):7.0f} {ratios[-1]:6.2f}"
            f" {sizes[0]:6.2f} {sizes[1]:6.2f}",
            flush=True,
        )
    print(f"The peer takes {geometric_mean(ratios):.2f} times as long, in geometric mean.")
    return 1 if all_wrong else 0


if __name__ == "__main__":
    sys.exit(main())
