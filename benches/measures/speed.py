"""Instructions that each workload executes, counted by callgrind, and its run time."""

import shutil
import sys
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import geometric_mean

from builds import Build, version
from keys import digest
from measures.plan import Plan, behaves_alike, groups, label
from programs import WORKLOADS
from tables import change, print_table
from targets import HOST

CALLGRIND = ["--tool=callgrind", "--compress-strings=no", "--compress-pos=no", "--separate-recs=1"]

# One round takes some tens of milliseconds, which is too short to time.
TIMED_SEEDS = range(1, 11)


def read_profile(path: Path) -> Counter[str]:
    """The instructions of each function, without those of its callees."""
    counts: Counter[str] = Counter()
    function = ""
    lines = iter(path.read_text(errors="replace").splitlines())
    for line in lines:
        if line.startswith("fn="):
            function = line.removeprefix("fn=")
        elif line.startswith("calls="):
            next(lines)  # The cost of the callee.
        elif line[:1].isdigit():
            counts[function] += sum(map(int, line.split()[1:2]))
    return counts


def profile(build: Build) -> Counter[str]:
    """Of a linked build. It is kept under a hash of the objects, so equal builds are run once."""
    drivers = [*sorted(WORKLOADS.glob(f"{build.name}.*")), *sorted(WORKLOADS.glob("*.h"))]
    contents = b"".join(file.read_bytes() for file in [*build.objects(), *drivers])
    key = digest(contents + version("valgrind").encode())
    path = build.settings.work / build.name / "profiles" / f"{key}.callgrind"
    if not path.exists():
        valgrind = shutil.which("valgrind") or "valgrind"
        usage = build.run(valgrind, *CALLGRIND, "--callgrind-out-file=callgrind.out")
        if usage.status:
            sys.exit(f"callgrind failed in {build.folder}:\n{usage.output[-2000:]}")
        path.parent.mkdir(exist_ok=True)
        (build.folder / "callgrind.out").rename(path)
    return read_profile(path)


@dataclass
class Comparison:
    name: str
    before: Counter[str]
    after: Counter[str]
    seconds: float
    time_ratio: float

    @property
    def ratio(self) -> float:
        return self.after.total() / self.before.total()

    def row(self) -> list[str]:
        counts = [f"{self.before.total():,}", change(self.ratio)]
        return [label(self.name), *counts, f"{self.seconds * 1000:.0f}", change(self.time_ratio)]

    def print_functions(self, most: int) -> None:
        more, fewer = self.after - self.before, self.before - self.after
        for name, _ in more.most_common(most) + fewer.most_common(most):
            old, new = self.before[name], self.after[name]
            share = (new - old) / self.before.total()
            print(f"    {self.name} {name[:100]}: {old:,} -> {new:,} ({share:+.3%} of all)")


def compare(plain: Build, ours: Build, runs: int) -> Comparison:
    """The runs take turns, to spread the machine's noise over both. The fastest counts."""
    times = [[it.run(seeds=TIMED_SEEDS).seconds for it in (plain, ours)] for _ in range(runs)]
    before, after = (min(side) for side in zip(*times, strict=True))
    return Comparison(plain.name, profile(plain), profile(ours), before, after / before)


def run(plan: Plan) -> bool:
    results: list[Comparison] = []
    is_right = True
    for plain in replace(plan, targets=[HOST]).plain_builds("O2"):
        ours = plan.with_plugin(plain)
        if behaves_alike(plain, ours):
            results.append(compare(plain, ours, plan.runs))
        else:
            is_right = False
    rows = [result.row() for result in results]
    for title, names in groups([result.name for result in results]).items():
        members = [result for result in results if result.name in names]
        count = change(geometric_mean(it.ratio for it in members))
        rows.append([title, "", count, "", change(geometric_mean(it.time_ratio for it in members))])
    print_table(["program", "instructions", "change", "run time, ms", "change"], rows)
    for result in results:
        result.print_functions(plan.listed)
    return is_right
