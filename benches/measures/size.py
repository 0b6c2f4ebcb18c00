"""Bytes of machine code at -Oz, in all and by function."""

import re
from collections import Counter
from dataclasses import dataclass
from statistics import geometric_mean

from builds import Build
from measures.plan import Plan, behaves_alike, groups, label
from process import measure
from tables import change, print_table
from targets import HOST, HOSTED

FUNCTION = re.compile(r"^\S*/([^/\s]+)\.o: (\S+) [tTW] \d+ (\d+)$", re.MULTILINE)


@dataclass
class Sizes:
    text: int
    constants: int
    functions: Counter[str]


def sizes(build: Build) -> Sizes:
    objects, tool = build.objects(), build.settings.tool
    sections = measure([tool("llvm-size"), "-A", *objects]).output
    text, constants = (
        sum(map(int, re.findall(rf"^\.(?:{kind})\S*\s+(\d+)", sections, re.MULTILINE)))
        for kind in ("text", r"s?rodata|data\.rel\.ro")
    )
    symbols = measure([tool("llvm-nm"), "-A", "-P", "--radix=d", "--defined-only", *objects]).output
    functions = {f"{unit}:{name}": int(size) for unit, name, size in FUNCTION.findall(symbols)}
    return Sizes(text, constants, Counter(functions))


@dataclass
class Comparison:
    name: str
    target: str
    before: Sizes
    after: Sizes
    workload: str

    @property
    def ratio(self) -> float:
        return self.after.text / self.before.text

    @property
    def grown(self) -> Counter[str]:
        return self.after.functions - self.before.functions

    @property
    def shrunk(self) -> Counter[str]:
        return self.before.functions - self.after.functions

    def row(self) -> list[str]:
        return [
            *(label(self.name), self.target, f"{self.before.text:,}", change(self.ratio)),
            *(str(len(self.shrunk)), str(len(self.grown))),
            *(f"{self.after.constants - self.before.constants:+}", self.workload),
        ]

    def print_functions(self, most: int) -> None:
        """All that grew, and those that shrank most."""
        for name, _ in self.grown.most_common() + self.shrunk.most_common(most):
            old, new = self.before.functions[name], self.after.functions[name]
            word = "GREW" if new > old else "shrank"
            print(f"    {word:6} {self.name} {self.target} {name}: {old} -> {new} ({new - old:+})")


def compare(plain: Build, ours: Build) -> Comparison:
    workload = ""
    if plain.target == HOST:
        workload = "same" if behaves_alike(plain, ours) else "DIFFERS"
    return Comparison(plain.name, plain.target, sizes(plain), sizes(ours), workload)


def run(plan: Plan) -> bool:
    results = [compare(it, plan.with_plugin(it)) for it in plan.plain_builds("Oz", list(HOSTED))]
    rows = [result.row() for result in results]
    for title, names in groups([result.name for result in results]).items():
        members = [result for result in results if result.name in names]
        mean = change(geometric_mean(it.ratio for it in members))
        counts = (sum(len(it.shrunk) for it in members), sum(len(it.grown) for it in members))
        rows.append([title, "", "", mean, *map(str, counts), "", ""])
    header = ["program", "target", "text, bytes", "change", "functions shrunk", "grown"]
    print_table([*header, "constants, bytes", "workload"], rows)
    for result in results:
        result.print_functions(plan.listed)
    return all(result.workload != "DIFFERS" for result in results)
