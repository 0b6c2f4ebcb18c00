"""simba-opt as the benchmarks run it: on one thread, with no cache, and with the user's flags."""

import argparse
import sys
from dataclasses import dataclass
from pathlib import Path

from process import Usage, attempt


@dataclass(frozen=True)
class Optimizer:
    program: Path
    flags: list[str]

    def sets(self, flag: str) -> bool:
        return any(word.split("=")[0] == flag for word in self.flags)

    def run(self, before: Path, after: Path, options: str = "") -> Usage:
        """`options` are those of the pass. An internal error counts as a failure."""
        threads = [] if self.sets("--threads") else ["--threads", "1"]
        usage = attempt(
            [self.program, before, "-o", after, *threads, *self.flags],
            {"SIMBA_CACHE": "off", "SIMBA_OPTIONS": options},
        )
        usage.status = usage.status or int("internal error" in usage.output)
        return usage


def parse_arguments(parser: argparse.ArgumentParser) -> tuple[argparse.Namespace, Optimizer]:
    """Adds `--simba-opt`. What follows `--` goes to that program, and the parser never sees it."""
    parser.add_argument("--simba-opt", type=Path, default=Path("target/release/simba-opt"))
    parser.epilog = "Arguments after -- go to simba-opt, as in: -- --cost size --rules DIR"
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    words = sys.argv[1:]
    end = words.index("--") if "--" in words else len(words)
    options = parser.parse_args(words[:end])
    return options, Optimizer(options.simba_opt, words[end + 1 :])
