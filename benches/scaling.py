#!/usr/bin/env python3
"""How simba-opt's time grows with the size of one function that is full of rewrites.

The same few cuts recur, so the time is that of reading and editing, where anything quadratic would
be. The time for an empty module is taken off. The exit status is 1 if time grows over 1.5 times as
fast as size, or if a function gets few rewrites.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import llvm_text
from optimizer import Optimizer, parse_arguments
from process import Usage
from tables import print_table

SLACK = 1.5
# Each step has a rewrite that saves two instructions, and no step is longer than this.
STEP = 8


def roundabout_sum(step: int, left: str) -> Iterator[str]:
    """`%v<step>` is `left` plus a value from memory, in three instructions where one would do."""
    yield f"%y{step} = load volatile i32, ptr %p"
    yield f"%and{step} = and i32 {left}, %y{step}"
    yield f"%or{step} = or i32 {left}, %y{step}"
    yield f"%v{step} = add i32 %and{step}, %or{step}"


def long_block(length: int) -> Iterator[str]:
    for step in range(length // 6):
        yield f"%x{step} = load volatile i32, ptr %p"
        yield from roundabout_sum(step, f"%x{step}")
        yield f"store volatile i32 %v{step}, ptr %p"
    yield "ret i32 0"


def long_chain(length: int) -> Iterator[str]:
    last = "%x"
    for step in range(length // 5):
        yield from roundabout_sum(step, last)
        yield f"%next{step} = mul i32 %v{step}, %y{step}"
        last = f"%next{step}"
    yield f"ret i32 {last}"


def many_blocks(length: int) -> Iterator[str]:
    """Each block may leave, so the dominator tree is as deep as the function is long."""
    for step in range(length // 7):
        yield from roundabout_sum(step, "%x")
        yield f"store volatile i32 %v{step}, ptr %p"
        yield f"%stop{step} = icmp eq i32 %y{step}, 77"
        yield f"br i1 %stop{step}, label %done, label %after{step}"
        yield f"after{step}:"
    yield from ("br label %done", "done:", "ret i32 0")


def huge_switch(length: int) -> Iterator[str]:
    cases = range(length // 7)
    yield "switch i32 %key, label %done ["
    yield from (f"i32 {3 * case}, label %case{case}" for case in cases)
    yield "]"
    for case in cases:
        yield f"case{case}:"
        yield from roundabout_sum(case, "%x")
        yield "br label %done"
    arms = ", ".join(f"[ %v{case}, %case{case} ]" for case in cases)
    yield from ("done:", f"%result = phi i32 [ 0, %entry ], {arms}", "ret i32 %result")


SHAPES: dict[str, Callable[[int], Iterator[str]]] = {
    "block": long_block,
    "chain": long_chain,
    "blocks": many_blocks,
    "switch": huge_switch,
}


def optimize(
    body: list[str], optimizer: Optimizer, options: argparse.Namespace
) -> tuple[Usage, int]:
    """The quickest run, and how many instructions it removed."""
    header = "define i32 @f(ptr %p, i32 %x, i32 %key) {\nentry:"
    triple = f'target triple = "{options.triple}"' if options.triple else ""
    with tempfile.TemporaryDirectory() as scratch:
        before, after = Path(scratch, "before.ll"), Path(scratch, "after.ll")
        before.write_text("\n".join([triple, header, *body, "}\n"]))
        runs = [optimizer.run(before, after) for _ in range(options.runs)]
        if failed := [run for run in runs if run.status]:
            sys.exit(f"simba-opt failed: {failed[0].output}")
        old, new = (llvm_text.size(file.read_text()).total for file in (before, after))
    return min(runs, key=lambda run: run.seconds), old - new


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--sizes", type=int, nargs=2, default=[5_000, 50_000])
    parser.add_argument("--triple", help="a target, so that rewrites are priced on it")
    parser.add_argument("--runs", type=int, default=1, help="the quickest counts")
    options, optimizer = parse_arguments(parser)
    small, large = options.sizes
    start = optimize(["ret i32 0"], optimizer, options)[0].seconds
    rows: list[list[str]] = []
    for name in options.shapes:
        (first, few), (second, many) = (
            optimize(list(SHAPES[name](size)), optimizer, options) for size in (small, large)
        )
        ratio = (second.seconds - start) / max(first.seconds - start, 0.001)
        verdict = "TOO SLOW" if ratio > SLACK * large / small else "ok"
        if few < small // STEP or many < large // STEP:
            verdict = "FEW REWRITES"
        times = [f"{first.seconds:.2f}", f"{second.seconds:.2f}", f"{ratio:.1f}"]
        rows.append([name, *times, f"{few}, {many}", f"{second.megabytes:.0f}", verdict])
    print_table(["shape", f"{small:,}, s", f"{large:,}, s", "ratio", "removed", "MB", ""], rows)
    return 0 if all(row[-1] == "ok" for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
