#!/usr/bin/env python3
"""Give each function that simba-opt changes to Alive2.

    benches/alive.py FOLDER --alive 'alive-tv --src-unroll=2 --tgt-unroll=2' -- --effort deep

A module whose first line is `; SIMBA_OPTIONS=...`, as the random ones are, gets those options.
Modules and functions are taken in a random order, so a run that a limit ends is a fair sample.
Both versions of a refuted function are kept, with Alive2's counterexample. The exit status is 1 if
Alive2 refutes a function, simba-opt fails on a valid module, or nothing is verified.
"""

import argparse
import math
import random
import re
import resource
import shlex
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

import llvm_text
from alive2 import Alive2, Verdict
from optimizer import Optimizer, parse_arguments
from process import attempt, measure
from tables import print_table
from without_memory import without_memory

# Alive2 refuses these. They say nothing of integers, so they go before simba-opt runs.
REFUSED_METADATA = re.compile(
    r", !(?:tbaa|tbaa\.struct|alias\.scope|noalias|llvm\.access\.group|invariant\.load|srcloc) !\d+"
    r"|^ +(?:tail )?call void @llvm\.experimental\.noalias\.scope\.decl\(.*\n",
    re.MULTILINE,
)
# Attribute groups and metadata are numbered by module, so one edit renumbers other functions.
NUMBERING = re.compile(r"(?<=[#!])\d+")
OPTIONS_LINE = re.compile(rb"; SIMBA_OPTIONS=(.*)")


def changed_functions(before: Path, after: Path) -> dict[str, int]:
    """With the lines that each had."""
    old, new = (
        llvm_text.functions(NUMBERING.sub("", file.read_text(errors="replace")))
        for file in (before, after)
    )
    return {name: text.count("\n") for name, text in old.items() if text != new.get(name)}


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@dataclass
class Validator:
    options: argparse.Namespace
    optimizer: Optimizer
    scratch: Path
    counts: Counter[str] = field(default_factory=Counter)
    unsupported: Counter[str] = field(default_factory=Counter)

    def tool(self, name: str) -> str:
        return f"{name}-{self.options.llvm}"

    def prepare(self, module: Path, output: Path) -> bool:
        """Writes the module as LLVM prints it and Alive2 takes it, if LLVM can read it."""
        if attempt([self.tool("opt"), "-S", "-strip-debug", module, "-o", output]).status:
            return False
        text = REFUSED_METADATA.sub("", output.read_text(errors="surrogateescape"))
        if self.options.without_memory:
            text = without_memory(text)
        output.write_text(text, errors="surrogateescape")
        measure([self.tool("opt"), "-S", output, "-o", output])
        return True

    def check_module(self, module: Path) -> None:
        before, after = self.scratch / "before.ll", self.scratch / "after.ll"
        if not self.prepare(module, before):
            self.counts["unreadable modules"] += 1
            return
        with module.open("rb") as file:
            line = OPTIONS_LINE.match(file.readline())
        run = self.optimizer.run(before, after, line[1].decode() if line else "")
        if run.status:
            self.counts["failures of simba-opt"] += 1
            print(f"FAILED on {module}: {run.output[-2000:]}", flush=True)
            return
        changed = changed_functions(before, after)
        self.counts.update({"modules": 1, "changed functions": len(changed)})
        names = [name for name, lines in changed.items() if lines <= self.options.longest]
        if not names:
            return
        # Single functions come out of bitcode without a parse of the rest.
        for text in (before, after):
            measure([self.tool("llvm-as"), text])
        for name in self.sample(names, self.options.functions):
            self.check_function(module, name)

    def check_function(self, module: Path, name: str) -> None:
        pair = [self.scratch / "src.ll", self.scratch / "tgt.ll"]
        for whole, part in zip(("before.bc", "after.bc"), pair, strict=True):
            extract = [self.tool("llvm-extract"), "-S", "--keep-const-init", f"--func={name}"]
            if attempt([*extract, self.scratch / whole, "-o", part]).status:
                self.counts[Verdict.UNSUPPORTED] += 1
                self.unsupported["llvm-extract finds no such name"] += 1
                return
            # Alive2's unrolling makes poison of some values that leave a loop without a phi.
            measure([self.tool("opt"), "-S", "-passes=lcssa", part, "-o", part])
        answer = Alive2(self.options.alive, self.options.seconds).compare(*pair)
        verdict, reason, run = answer.verdict, answer.reason, answer.run
        self.counts[verdict] += 1
        if verdict == Verdict.UNSUPPORTED:
            self.unsupported[reason] += 1
        if verdict == Verdict.REFUTED:
            folder: Path = self.options.keep / f"{module.stem}-{name[:100].replace('/', '_')}"
            folder.mkdir(parents=True, exist_ok=True)
            for file in pair:
                shutil.copy(file, folder)
            (folder / "alive.txt").write_text(run.output)
            print(f"REFUTED: @{name} of {module}: {reason}; see {folder}", flush=True)
        elif self.options.verbose:
            print(f"{verdict}: @{name} of {module}, {run.seconds:.1f} s {reason}", flush=True)

    def sample(self, items: list[str], most: int | None) -> Iterator[str]:
        """Ends early once the budget is spent."""
        shuffled = random.Random(self.options.seed).sample(items, len(items))
        return takewhile(lambda _: children_seconds() < self.options.budget, shuffled[:most])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="+", type=Path, help=".ll and .bc files, or folders")
    parser.add_argument("--alive", type=shlex.split, required=True, metavar="COMMAND")
    parser.add_argument("--seconds", type=int, default=10, help="of CPU, for each function")
    parser.add_argument("--files", type=int, metavar="N", help="a sample of the modules")
    parser.add_argument("--functions", type=int, metavar="N", help="a sample of each module")
    parser.add_argument("--longest", type=int, default=sys.maxsize, help="lines of a function")
    parser.add_argument("--budget", type=float, default=math.inf, help="seconds of CPU in all")
    parser.add_argument("--seed", type=int, default=1, help="of the samples")
    parser.add_argument(
        "--without-memory", action="store_true", help="more of real code is decided"
    )
    parser.add_argument("--keep", type=Path, default=Path("target/refuted"), metavar="FOLDER")
    parser.add_argument("--llvm", default="22", help="the version of opt and llvm-extract")
    parser.add_argument("--verbose", action="store_true", help="list every function")
    options, optimizer = parse_arguments(parser)
    measure([*options.alive, "--version"])
    modules = [str(file) for file in llvm_text.files(options.modules)]
    with tempfile.TemporaryDirectory() as scratch:
        validator = Validator(options, optimizer, Path(scratch))
        try:
            for module in validator.sample(modules, options.files):
                validator.check_module(Path(module))
        finally:
            # A long run that is interrupted still says how far it got.
            counts = validator.counts
            counts["not tried"] = counts["changed functions"] - sum(counts[it] for it in Verdict)
            header = ["modules", "unreadable modules", "changed functions", *Verdict, "not tried"]
            print_table(header, [[str(counts[column]) for column in header]])
            for reason, count in validator.unsupported.most_common():
                print(f"unsupported, {count} times: {reason}")
    is_wrong = counts[Verdict.REFUTED] or counts["failures of simba-opt"]
    return 1 if is_wrong or not counts[Verdict.VERIFIED] else 0


if __name__ == "__main__":
    sys.exit(main())
