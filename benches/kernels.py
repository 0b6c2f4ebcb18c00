#!/usr/bin/env python3
"""How much faster small kernels run after the pass, by the clock.

Each kernel is built plain, at `default` and at `deep`. One process runs the three in turn, and
keeps the quickest run of each. The processor has to have AVX2, BMI2 and PCLMUL.
"""

import argparse
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from optimizer import Optimizer, parse_arguments
from process import measure
from tables import print_table

HERE = Path(__file__).resolve().parent
EFFORTS = ["default", "deep"]
MACHINE = ["-march=x86-64-v3", "-mpclmul"]
# Where a loop happens to lie in a cache line would change its time by more than most rewrites do.
LAYOUT = [
    "-Xclang",
    "-disable-llvm-passes",
    "-mllvm",
    "-x86-experimental-pref-innermost-loop-alignment=6",
]
PREDICTED = re.compile(r"^time: ([\d.]+) cycles +time: ([\d.]+) cycles", re.MULTILINE)


@dataclass(frozen=True)
class Kernel:
    name: str
    source: Path
    is_held_out: bool


@dataclass(frozen=True)
class Build:
    """The speed-ups are over the plain build, and the seconds are those of the search."""

    measured: float
    predicted: float | None
    seconds: float


def kernels() -> list[Kernel]:
    """Every third is held out, in the order of the files."""
    sources = sorted((HERE / "kernels").glob("*.c"))
    found = [(name, it) for it in sources for name in re.findall(r"KERNEL\((\w+)", it.read_text())]
    return [Kernel(name, source, place % 3 == 1) for place, (name, source) in enumerate(found)]


@dataclass(frozen=True)
class Bench:
    optimizer: Optimizer
    llvm: str
    flags: list[str]
    rounds: int
    folder: Path

    def clang(self, *arguments: str | Path) -> None:
        measure([f"clang-{self.llvm}", "-O2", "-fPIC", *self.flags, *arguments])

    def run(self, kernel: Kernel) -> list[Build]:
        whole = self.folder / f"{kernel.source.stem}.ll"
        if not whole.exists():
            self.clang("-S", "-emit-llvm", kernel.source, "-o", whole)
        modules = [whole, *(self.folder / f"{kernel.name}-{effort}.ll" for effort in EFFORTS)]
        explaining = Optimizer(self.optimizer.program, [*self.optimizer.flags, "--explain"])
        searches = [
            explaining.run(whole, module, f"effort={effort};only={kernel.name}")
            for effort, module in zip(EFFORTS, modules[1:])
        ]
        if failed := [search.output for search in searches if search.status]:
            raise SystemExit(f"simba-opt failed on {kernel.name}:\n{failed[0]}")
        libraries = [module.with_suffix(".so") for module in modules]
        for module, library in zip(modules, libraries):
            self.clang("-shared", *LAYOUT, module, "-o", library)
        timed = measure([self.folder / "timer", kernel.name, str(self.rounds), *libraries])
        plain, *times = map(float, timed.output.split())
        return [
            Build(plain / time, predicted(it.output), it.seconds)
            for time, it in zip(times, searches)
        ]


def predicted(explanation: str) -> float | None:
    """None if the kernel has not changed."""
    cycles = PREDICTED.search(explanation)
    return float(cycles[1]) / float(cycles[2]) if cycles else None


def row(kernel: Kernel, builds: list[Build]) -> list[str]:
    model = builds[-1].predicted
    return [
        f"`{kernel.name}`" + "*" * kernel.is_held_out,
        *(f"{it.measured:.2f}" if it.predicted else f"({it.measured:.2f})" for it in builds),
        f"{model:.2f}" if model else "",
        f"{builds[-1].seconds:.1f}",
    ]


def summary(title: str, results: list[list[Build]]) -> list[str]:
    columns = [[it.measured for it in column] for column in zip(*results)]
    figures = [f"{figure(it):.2f}" for figure in (geometric_mean, min) for it in columns]
    return [title, str(len(results)), *figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these kernels")
    parser.add_argument("--held-out", action="store_true", help="also those kept out of tuning")
    parser.add_argument("--tune", default="generic", help="a processor, as for -mtune")
    parser.add_argument("--rounds", type=int, default=500, help="runs of each build")
    parser.add_argument("--llvm", default="22")
    options, optimizer = parse_arguments(parser)
    if unknown := set(options.names) - {it.name for it in kernels()}:
        parser.error(f"no such kernel: {', '.join(sorted(unknown))}")
    chosen = [
        it
        for it in kernels()
        if (it.name in options.names if options.names else options.held_out or not it.is_held_out)
    ]
    with tempfile.TemporaryDirectory() as folder:
        flags = [*MACHINE, f"-mtune={options.tune}"]
        bench = Bench(optimizer, options.llvm, flags, options.rounds, Path(folder))
        bench.clang(HERE / "kernel_timer.c", "-o", bench.folder / "timer")
        results = {kernel: bench.run(kernel) for kernel in chosen}
    print_table(["Kernel", *EFFORTS, "Model", "Seconds"], [row(*it) for it in results.items()])
    groups = {
        "Tuned on": [it for kernel, it in results.items() if not kernel.is_held_out],
        "Held out": [it for kernel, it in results.items() if kernel.is_held_out],
        "All": list(results.values()),
    }
    figures = [f"{figure}, {effort}" for figure in ("Mean", "Least") for effort in EFFORTS]
    print_table(["Kernels", "Count", *figures], [summary(*it) for it in groups.items() if it[1]])


if __name__ == "__main__":
    main()
