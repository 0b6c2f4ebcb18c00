"""Bytes of machine code and constants at -Oz, by object and by function, and the time they cost."""

import re
from collections import Counter
from dataclasses import dataclass

import records
from builds import Build, gcc_build
from measures.plan import Plan, behaves_alike, groups, label
from process import measure
from programs import EVERY_PROGRAM
from records import Record
from tables import print_table
from targets import HOST, HOSTED, WASM
from timing import make_timed

FUNCTION = re.compile(r"^\S*/([^/\s]+)\.o: (\S+) [tTW] \d+ (\d+)$", re.MULTILINE)
# The last two are WebAssembly's, which does not tell constants from other data.
SECTION = re.compile(r"^(?:\.text|\.s?rodata|\.data\.rel\.ro|CODE|DATA)\S*\s+(\d+)", re.MULTILINE)
# These are numbered anew in each build, so all of one object count as one.
OUTLINED = re.compile(r"(?<=OUTLINED_FUNCTION)_\S+")


def object_bytes(build: Build) -> Counter[str]:
    objects = build.objects()
    listing = measure([build.settings.tool("llvm-size"), "-A", *objects]).output
    tables = re.split(r"^Total .*$", listing, flags=re.MULTILINE)[:-1]
    sizes = (sum(map(int, SECTION.findall(table))) for table in tables)
    return Counter({path.name: size for path, size in zip(objects, sizes, strict=True)})


def function_bytes(build: Build) -> Counter[str]:
    command = [build.settings.tool("llvm-nm"), "-A", "-P", "--radix=d", "--defined-only"]
    functions: Counter[str] = Counter()
    for unit, name, size in FUNCTION.findall(measure([*command, *build.objects()]).output):
        functions[f"{unit}:{OUTLINED.sub('S', name)}"] += int(size)
    return functions


@dataclass
class Changes:
    """Of the bytes of objects, or of functions."""

    before: Counter[str]
    after: Counter[str]

    @property
    def grown(self) -> Counter[str]:
        return self.after - self.before

    @property
    def shrunk(self) -> Counter[str]:
        return self.before - self.after

    def describe(self, name: str) -> str:
        old, new = self.before[name], self.after[name]
        return f"{name}: {old} -> {new} ({new - old:+})"


@dataclass
class Comparison:
    record: Record
    objects: Changes
    functions: Changes
    workload: str
    is_repeatable: bool

    def counts(self) -> list[int]:
        return [len(self.objects.grown), len(self.functions.shrunk), len(self.functions.grown)]

    def row(self) -> list[str]:
        names = [label(self.record.program), self.record.target]
        return [*names, *records.cells(self.record), *map(str, self.counts()), self.workload]

    def print_details(self, most: int) -> None:
        """Every object that grew, and the functions that changed most."""
        where = f"{self.record.program} {self.record.target}"
        if not self.is_repeatable:
            print(f"    WRONG  {where}: the warm build differs from the cold one")
        for name, _ in self.objects.grown.most_common():
            print(f"    GREW   {where} {self.objects.describe(name)}")
        for word, changed in (("grew", self.functions.grown), ("shrank", self.functions.shrunk)):
            for name, _ in changed.most_common(most):
                print(f"    {word:6} {where} {self.functions.describe(name)}")


def compare(plan: Plan, plain: Build) -> Comparison:
    plain.announce()
    ours, gcc = plan.with_plugin(plain), gcc_build(plain)
    times = make_timed(plain, ours, plan.wants_warm)
    workload = ""
    if plain.target == HOST:
        workload = "same" if behaves_alike(plain, ours) else "DIFFERS"
    objects = Changes(object_bytes(plain), object_bytes(ours))
    functions = Changes(function_bytes(plain), function_bytes(ours))
    gcc_bytes = object_bytes(gcc).total() if gcc else None
    sizes = objects.before.total(), objects.after.total(), gcc_bytes
    record = plan.record(EVERY_PROGRAM[plain.name].language, plain, sizes, times)
    return Comparison(record, objects, functions, workload, times.is_repeatable)


def mean_row(title: str, target: str, members: list[Comparison]) -> list[str]:
    counts = (sum(column) for column in zip(*(it.counts() for it in members), strict=True))
    means = records.mean_cells([it.record for it in members])
    return [title, target, *means, *map(str, counts), ""]


def mean_rows(results: list[Comparison]) -> list[list[str]]:
    """WebAssembly has one library only, and would tilt them."""
    native = [it for it in results if it.record.target != WASM]
    rows: list[list[str]] = []
    for target in HOSTED:
        members = [it for it in native if (it.record.kind, it.record.target) == ("C", target)]
        if 1 < len(members) < len(native):
            rows.append(mean_row("**mean, C**", target, members))
    for title, names in groups([it.record.program for it in native]).items():
        rows.append(mean_row(title, "", [it for it in native if it.record.program in names]))
    return rows


def run(plan: Plan) -> bool:
    results = plan.for_each(compare, plan.builds("Oz", [*HOSTED, WASM]))
    header = ["program", "target", *records.HEADER, "objects grown", "functions shrunk", "grown"]
    print_table([*header, "workload"], [*(it.row() for it in results), *mean_rows(results)])
    for result in results:
        result.print_details(plan.listed)
    plan.keep([result.record for result in results])
    return all(it.workload != "DIFFERS" and it.is_repeatable for it in results)
