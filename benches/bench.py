#!/usr/bin/env python3
"""Measure what the plugin does to the machine code and the compile time of real programs.

    benches/bench.py time speed size firmware --held-out      all of it
    benches/bench.py size -p zlib lua -t thumb2               a part
    benches/bench.py firmware -i logger -b m4 --lto on        another

  size      bytes of code and constants at -Oz beside GCC's, and the compile time that they cost
  firmware  the same for the flash of linked images, which then run under qemu
  speed     executed instructions and run time at -O2, or at --level
  time      compile time and memory at -O2: cold, warm, and through a shared cache
  parts     mean size and speed without each kind of cut, or with each of --variants
  ir        writes the optimized bitcode of each file

Cargo fetches the sources. Nothing in the work folder is made twice, except by `time` and for a
warm time. The exit status is 1 if a workload behaves differently with the plugin, if objects depend
on the cache, or if the second machine searches.
"""

import argparse
import sys
from collections.abc import Callable, Collection, Iterable
from pathlib import Path

import plugin
from builds import Profiling, Settings
from images import BOARDS, HELD_OUT_IMAGES, IMAGES
from measures import compile_time, firmware, ir, parts, size, speed
from measures.plan import Plan
from programs import EVERY_PROGRAM, HELD_OUT
from targets import HOSTED, WASM

MEASURES: dict[str, Callable[[Plan], bool]] = {
    "size": size.run,
    "firmware": firmware.run,
    "speed": speed.run,
    "time": compile_time.run,
    "parts": parts.run,
    "ir": ir.run,
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("measures", nargs="+", choices=MEASURES)
    add("-p", "--programs", nargs="+", choices=EVERY_PROGRAM, help="default: all but the held out")
    held_out = " and ".join([*HELD_OUT, *HELD_OUT_IMAGES])
    add("--held-out", action="store_true", help=f"also {held_out}; never for tuning")
    add("-t", "--targets", nargs="+", choices=[*HOSTED, WASM], help="size (default: all) and ir")
    add("-i", "--images", nargs="+", choices=IMAGES, help="firmware: default all but the held out")
    add("-b", "--boards", nargs="+", choices=BOARDS, help="firmware: its targets, default all")
    add("--lto", nargs="+", choices=["off", "on"], default=["off", "on"], help="firmware")
    add("--level", choices=["O1", "O2", "O3", "Os", "Oz"], help="default: Oz for bytes, else O2")
    add("--no-outline", action="store_true", help="compile with -mno-outline")
    add("--profile", action="store_true", help="speed and time: with a profile from other inputs")
    add("--warm", action="store_true", help="size: compile again, for the warm time")
    add("-j", "--jobs", type=int, default=1, help="size and firmware: rows to build at once")
    add("--record", type=Path, metavar="FILE", help="size and firmware: append rows for plot.py")
    plugin.add_arguments(parser)
    add("--work", type=Path, default=Path("target/programs"))
    add("--list", type=int, default=3, metavar="N", help="functions to name, of the most changed")
    add("--runs", type=int, default=21, help="speed: of each workload; the fastest counts")
    add("--compiles", type=int, default=1, help="time: of each program; the sum counts")
    add("--shared-cache", action="store_true", help="time: also through a redis-server of its own")
    add("--variants", nargs="+", default=parts.WITHOUT_EACH_KIND, metavar="OPTIONS", help="parts")
    add("--remarks", action="store_true", help="keep each file's remarks in a .log by its object")
    add("--stats", action="store_true", help="what is compiled leaves .stats files by its objects")
    options = parser.parse_args()
    if options.jobs < 1:
        parser.error("--jobs is at least 1")
    return options


def chosen(
    named: list[str] | None, every: Iterable[str], held_out: Collection[str], wants_held_out: bool
) -> list[str]:
    names = named or [name for name in every if name not in held_out]
    return list(dict.fromkeys([*names, *(held_out if wants_held_out else [])]))


def main() -> int:
    options = parse_arguments()
    options.work.mkdir(parents=True, exist_ok=True)
    plan = Plan(
        settings=Settings(
            work=options.work.resolve(),
            llvm=options.llvm,
            wants_remarks=options.remarks,
            wants_stats=options.stats,
            has_outliner=not options.no_outline,
            profiling=Profiling.USE if options.profile else Profiling.NONE,
        ),
        plugin=plugin.from_arguments(options),
        programs=chosen(options.programs, EVERY_PROGRAM, HELD_OUT, options.held_out),
        targets=options.targets,
        level=options.level,
        runs=options.runs,
        listed=options.list,
        compiles=options.compiles,
        has_shared_cache=options.shared_cache,
        variants=options.variants,
        images=chosen(options.images, IMAGES, HELD_OUT_IMAGES, options.held_out),
        boards=options.boards,
        lto=[setting == "on" for setting in options.lto],
        wants_warm=options.warm,
        jobs=options.jobs,
        record_file=options.record,
    )
    is_right = True
    for name in options.measures:
        if name != "ir":
            print(f"\n## {name}: {plan.plugin.options}, plugin {plan.plugin.key}\n", flush=True)
        is_right &= MEASURES[name](plan)
    return 0 if is_right else 1


if __name__ == "__main__":
    sys.exit(main())
