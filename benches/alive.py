#!/usr/bin/env python3
"""Give each function that simba-opt changes to Alive2.

    benches/alive.py FOLDER --alive 'alive-tv --src-unroll=2 --tgt-unroll=2' -- --effort deep

A module whose first line is `; SIMBA_OPTIONS=...`, as the random ones are, gets those options.
Both versions of a refuted function are kept, with Alive2's counterexample. The exit status is 1 if
Alive2 refutes a function, simba-opt fails on a valid module, or nothing is verified.
"""

import argparse
import random
import re
import shlex
import shutil
import signal
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

import llvm_text
from optimizer import Optimizer, parse_arguments
from process import Usage, attempt, limited, measure
from sygus import print_table

# Alive2 refuses these. They say nothing of integers, so they go before simba-opt runs.
REFUSED_METADATA = re.compile(
    r", !(?:tbaa|tbaa\.struct|alias\.scope|noalias|llvm\.access\.group|invariant\.load|srcloc) !\d+"
    r"|^ +(?:tail )?call void @llvm\.experimental\.noalias\.scope\.decl\(.*\n",
    re.MULTILINE,
)
# Attribute groups and metadata are numbered by module, so one edit renumbers other functions.
NUMBERING = re.compile(r"(?<=[#!])\d+")
OPTIONS_LINE = re.compile(rb"; SIMBA_OPTIONS=(.*)")


class Verdict(StrEnum):
    VERIFIED = "verified"
    REFUTED = "refuted"
    TIMED_OUT = "timed out"
    UNSUPPORTED = "unsupported"
    VACUOUS = "always undefined"


def judge(run: Usage) -> tuple[Verdict, str]:
    """With Alive2's reason. Its exit status does not tell a refutation, so its words decide."""
    error = re.search(r"^ERROR: (.*)", run.output, re.MULTILINE)
    reason = error[1] if error else f"exit status {run.status}"
    if "Transformation doesn't verify!" in run.output and "type check" not in reason:
        return Verdict.REFUTED, reason
    if "Source function is always UB" in run.output:
        return Verdict.VACUOUS, ""
    if "Transformation seems to be correct!" in run.output:
        return Verdict.VERIFIED, ""
    if run.status == -signal.SIGXCPU or re.search("Timeout|[Oo]ut of memory|memout", reason):
        return Verdict.TIMED_OUT, reason
    return Verdict.UNSUPPORTED, re.sub(r"(?::\s+%| ').*", "", reason)[:100]


def changed_functions(before: Path, after: Path) -> list[str]:
    old, new = (
        llvm_text.functions(NUMBERING.sub("", file.read_text(errors="replace")))
        for file in (before, after)
    )
    return [name for name in old if old[name] != new.get(name)]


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
        text = output.read_text(errors="surrogateescape")
        output.write_text(REFUSED_METADATA.sub("", text), errors="surrogateescape")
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
        names = changed_functions(before, after)
        self.counts.update({"modules": 1, "changed functions": len(names)})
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
        seconds: int = self.options.seconds
        run = attempt(limited([*self.options.alive, f"--smt-to={seconds * 1000}", *pair], seconds))
        verdict, reason = judge(run)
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

    def sample(self, items: list[str], most: int | None) -> list[str]:
        if most is None or most >= len(items):
            return items
        return random.Random(self.options.seed).sample(items, most)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="+", type=Path, help=".ll and .bc files, or folders")
    parser.add_argument("--alive", type=shlex.split, required=True, metavar="COMMAND")
    parser.add_argument("--seconds", type=int, default=10, help="of CPU, for each function")
    parser.add_argument("--files", type=int, metavar="N", help="a sample of the modules")
    parser.add_argument("--functions", type=int, metavar="N", help="a sample of each module")
    parser.add_argument("--seed", type=int, default=1, help="of the samples")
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
            header = ["modules", "unreadable modules", "changed functions", *Verdict]
            print_table(header, [[str(counts[column]) for column in header]])
            for reason, count in validator.unsupported.most_common():
                print(f"unsupported, {count} times: {reason}")
    is_wrong = counts[Verdict.REFUTED] or counts["failures of simba-opt"]
    return 1 if is_wrong or not counts[Verdict.VERIFIED] else 0


if __name__ == "__main__":
    sys.exit(main())
