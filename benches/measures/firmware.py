"""Bytes of flash in linked firmware at -Oz, its checksum under qemu, and the time to build it."""

import re
import sys
from collections.abc import Callable
from dataclasses import dataclass

import records
from firmware_builds import FirmwareBuild, GccFirmwareBuild
from images import BOARDS, HELD_OUT_IMAGES
from measures.plan import Plan
from process import measure
from records import Record
from tables import print_table
from timing import make_timed

# In lld's map: the size of a section in flash that comes from libgcc or from the runtime.
PREBUILT = re.compile(
    r"^ *\w+ +\w+ +(\w+) +\d+ +.*(?:libgcc\.a\(.*\)|/runtime\.o):\(\.(?:text|s?rodata|s?data)",
    re.MULTILINE,
)


def flash_bytes(build: FirmwareBuild) -> int:
    listing = measure([build.settings.tool("llvm-size"), build.image]).output
    text, data = listing.splitlines()[1].split()[:2]
    return int(text) + int(data)


def checksum(reference: FirmwareBuild) -> str:
    usage = reference.run()
    if usage.status or not usage.output:
        sys.exit(f"{reference.image} fails without the plugin:\n{usage.output[-2000:]}")
    return usage.output


@dataclass
class Comparison:
    record: Record
    prebuilt_bytes: int
    has_same_checksum: bool
    is_repeatable: bool

    def row(self) -> list[str]:
        it = self.record
        name = f"{it.program} (held out)" if it.program in HELD_OUT_IMAGES else it.program
        return [
            *(name, it.target, "on" if it.has_lto else "off", *records.cells(it)),
            f"{self.prebuilt_bytes / it.plain_bytes:.1%}",
            "same" if self.has_same_checksum else "DIFFERS",
        ]


def compare(plan: Plan, plain: FirmwareBuild) -> Comparison:
    settings, name, target, has_lto = plan.settings, plain.name, plain.target, plain.has_lto
    plain.announce()
    ours = FirmwareBuild(settings, name, target, plain.level, plan.plugin, has_lto)
    gcc = GccFirmwareBuild(settings, name, target, has_lto)
    gcc.make_missing()
    times = make_timed(plain, ours, wants_warm=True)
    expected, found = checksum(plain), ours.run()
    if checksum(gcc) != expected:
        sys.exit(f"{gcc.image} and {plain.image} differ, without the plugin")
    sizes = flash_bytes(plain), flash_bytes(ours), flash_bytes(gcc)
    return Comparison(
        plan.record("firmware", plain, sizes, times),
        sum(int(size, 16) for size in PREBUILT.findall(plain.map.read_text())),
        (found.status, found.output) == (0, expected),
        times.is_repeatable,
    )


# Which rows a mean is taken over.
GROUPS: dict[str, Callable[[Record], bool]] = {
    "without LTO": lambda it: not it.has_lto,
    "with LTO": lambda it: it.has_lto,
    "tuned on": lambda it: it.program not in HELD_OUT_IMAGES,
    "held out": lambda it: it.program in HELD_OUT_IMAGES,
    "all": lambda it: True,
}


def run(plan: Plan) -> bool:
    builds = [
        FirmwareBuild(plan.settings, name, target, plan.level or "Oz", None, has_lto)
        for name in plan.images
        for target in plan.boards or BOARDS
        for has_lto in plan.lto
    ]
    results = plan.for_each(compare, builds)
    found = [result.record for result in results]
    rows = [result.row() for result in results]
    groups = {tuple(filter(has, found)): title for title, has in GROUPS.items()}
    for members, title in groups.items():
        if len(members) > 1:
            rows.append([f"**mean, {title}**", "", "", *records.mean_cells(members), "", ""])
    print_table(["image", "target", "LTO", *records.HEADER, "prebuilt", "checksum"], rows)
    for result in results:
        where = " ".join(result.row()[:2]) + " with LTO" * result.record.has_lto
        if result.record.our_bytes > result.record.plain_bytes:
            print(f"    GREW   {where}")
        if not result.is_repeatable:
            print(f"    WRONG  {where}: the warm build differs from the cold one")
    plan.keep(found)
    return all(it.has_same_checksum and it.is_repeatable for it in results)
