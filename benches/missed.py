#!/usr/bin/env python3
"""How many missed optimizations simba-opt finds, and whether it falls into any trap.

A case is a file with a function @src and, if it is a missed optimization, a smaller @tgt. Each @src
is optimized alone. It reaches @tgt if it has no more values other than `freeze`, and no more with
conditional branches and the cases of switches added. Where the case names a target, machine code
decides instead: its bytes under `minsize`, and else its instructions. The checker, which shares no code with
simba-opt, looks for an input on which the result differs. What it cannot run goes to Alive2, or
else is reported as not checked.
The exit status is 1 if a result is wrong, or if a run fails.
"""

import argparse
import re
import shlex
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import llvm_text
from alive2 import Alive2, Verdict
from llvm_text import Size
from optimizer import Optimizer, parse_arguments
from process import attempt, measure

ANSWERS = {"tgt", "wrong"}
VERDICT = re.compile(r"@src: \d+ -> \d+ instructions, (.*)")
INSTRUCTION = re.compile(r"^\t[a-z]", re.MULTILINE)
SECTION = re.compile(r"^\.(?:text|s?rodata)\S* +(\d+)", re.MULTILINE)
NOT_CHECKED = "not checked"
ALIVE_SECONDS = 10


@dataclass
class Check:
    """What a checker says of two versions of a function: "ok", "not checked", or what is wrong."""

    verdict: str

    def is_wrong(self) -> bool:
        return self.verdict not in ("ok", NOT_CHECKED)


@dataclass
class Result:
    case: Path
    before: Size
    after: Size
    target: Size | None
    check: Check
    seconds: float

    def is_reached(self) -> bool:
        """A @tgt that is no smaller than its @src is not reached by doing nothing."""
        if self.target is None or self.check.is_wrong():
            return False
        return self.after.is_within(self.target) and self.after.total < self.before.total

    def remark(self) -> str:
        is_short = self.target is not None and not self.is_reached()
        remarks = [f"short of {self.target}"] if is_short else []
        return ", ".join(remarks + ([] if self.check.verdict == "ok" else [self.check.verdict]))


def check(checker: Path, *files: Path) -> Check:
    if not checker.is_file():
        sys.exit(f"there is no {checker}")
    found = VERDICT.search(attempt([sys.executable, checker, *files]).output)
    return Check(found[1] if found else NOT_CHECKED)


def check_by_any(options: argparse.Namespace, before: Path, after: Path) -> Check:
    result = check(options.checker, before, after) if options.checker else Check(NOT_CHECKED)
    if result.verdict != NOT_CHECKED or not options.alive:
        return result
    answer = Alive2([*options.alive, "--func=src"], ALIVE_SECONDS).compare(before, after)
    words = {Verdict.VERIFIED: "ok", Verdict.REFUTED: f"WRONG: {answer.reason}"}
    return Check(words.get(answer.verdict, NOT_CHECKED))


def machine_size(module: str, llvm: str, scratch: Path) -> Size:
    source, used, compiled = (scratch / name for name in ("alone.ll", "used.bc", "alone.o"))
    source.write_text(module)
    measure([f"opt-{llvm}", "-passes=globaldce", source, "-o", used])
    if "minsize" not in module:
        assembly = measure([f"llc-{llvm}", used, "-o", "-"]).output
        return Size(len(INSTRUCTION.findall(assembly)), 0)
    measure([f"llc-{llvm}", "-filetype=obj", used, "-o", compiled])
    sections = measure([f"llvm-size-{llvm}", "-A", compiled]).output
    return Size(sum(map(int, SECTION.findall(sections))), 0)


def optimize(
    case: Path, effort: str, optimizer: Optimizer, options: argparse.Namespace, scratch: Path
) -> Result:
    text = case.read_text()
    given = llvm_text.functions(text)
    if "src" not in given:
        sys.exit(f"{case} has no @src")
    before, after = scratch / case.name, scratch / f"{case.stem}.out.ll"
    before.write_text(llvm_text.without(text, ANSWERS))
    run = optimizer.run(before, after, f"effort={effort}")
    if run.status:
        sys.exit(f"simba-opt failed on {case}: {run.output}")

    def size(module: str, name: str) -> Size:
        if "target triple" not in text:
            return llvm_text.size(llvm_text.functions(module)[name])
        alone = llvm_text.without(module, {"src", *ANSWERS} - {name})
        return machine_size(alone, options.llvm, scratch)

    return Result(
        case,
        size(text, "src"),
        size(after.read_text(), "src"),
        size(text, "tgt") if "tgt" in given else None,
        check_by_any(options, before, after),
        run.seconds,
    )


def report(effort: str, results: list[Result], verbose: bool) -> None:
    for result in results:
        if verbose or result.remark():
            sizes = f"{result.before} -> {result.after}"
            print(f"  {result.case.stem:45} {sizes:12} {result.seconds:5.2f} s  {result.remark()}")
    reached = sum(result.is_reached() for result in results)
    targets = sum(result.target is not None for result in results)
    wrong = sum(result.check.is_wrong() for result in results)
    unchecked = sum(result.check.verdict == NOT_CHECKED for result in results)
    seconds = sum(result.seconds for result in results)
    print(
        f"{effort}: {reached} of {targets} reach @tgt, {wrong} of {len(results)} wrong,"
        f" {unchecked} not checked, {seconds:.1f} s of CPU"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=Path, help=".ll files, or folders of them")
    parser.add_argument("--checker", type=Path, help="llcheck.py")
    parser.add_argument("--alive", type=shlex.split, metavar="COMMAND", help="alive-tv")
    parser.add_argument("--effort", nargs="+", default=["fast", "default", "deep"])
    parser.add_argument("--llvm", default="22", help="the version of LLVM's tools")
    parser.add_argument("--verbose", action="store_true", help="list every case")
    options, optimizer = parse_arguments(parser)
    if optimizer.sets("--effort"):
        parser.error("give --effort before --")
    cases = llvm_text.files(options.cases)
    is_wrong = False
    with tempfile.TemporaryDirectory() as scratch:
        for effort in options.effort:
            results = [optimize(case, effort, optimizer, options, Path(scratch)) for case in cases]
            report(effort, results, options.verbose)
            is_wrong |= any(result.check.is_wrong() for result in results)
    return 1 if is_wrong else 0


if __name__ == "__main__":
    sys.exit(main())
