#!/usr/bin/env python3
"""Measure what the plugin does to the machine code and the compile time of real programs.

    benches/bench.py time speed size --held-out       all of it
    benches/bench.py size -p zlib lua -t thumb2       a part

  size      bytes at -Oz on four targets, in all and by function
  speed     executed instructions and run time at -O2
  time      compile time and memory at -O2: cold, warm, and through a shared cache
  parts     mean size and speed without each kind of cut, or with each of --variants
  ir        writes the optimized bitcode of each file

Cargo fetches the sources. Nothing in the work folder is made twice, except by `time`. The exit
status is 1 if a workload behaves differently with the plugin, if objects depend on the cache, or if
the second machine searches.
"""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

import plugin
from builds import Settings
from measures import compile_time, ir, parts, size, speed
from measures.plan import Plan
from programs import EVERY_PROGRAM, HELD_OUT
from targets import HOSTED

MEASURES: dict[str, Callable[[Plan], bool]] = {
    "size": size.run,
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
    add("--held-out", action="store_true", help=f"also {', '.join(HELD_OUT)}; never for tuning")
    add("-t", "--targets", nargs="+", choices=HOSTED, help="for size (default: all) and ir")
    add("--level", choices=["O1", "O2", "O3", "Os", "Oz"], help="default: Oz for size, else O2")
    plugin.add_arguments(parser)
    add("--work", type=Path, default=Path("target/programs"))
    add("--list", type=int, default=3, metavar="N", help="functions to name, of the most changed")
    add("--runs", type=int, default=21, help="speed: of each workload; the fastest counts")
    add("--compiles", type=int, default=1, help="time: of each program; the sum counts")
    add("--shared-cache", action="store_true", help="time: also through a redis-server of its own")
    add("--variants", nargs="+", default=parts.WITHOUT_EACH_KIND, metavar="OPTIONS", help="parts")
    add("--remarks", action="store_true", help="keep each file's remarks in a .log by its object")
    add("--stats", action="store_true", help="what is compiled leaves .stats files by its objects")
    return parser.parse_args()


def main() -> int:
    options = parse_arguments()
    names: list[str] = options.programs or [it for it in EVERY_PROGRAM if it not in HELD_OUT]
    names += [name for name in HELD_OUT if options.held_out and name not in names]
    options.work.mkdir(parents=True, exist_ok=True)
    plan = Plan(
        settings=Settings(options.work.resolve(), options.llvm, options.remarks, options.stats),
        plugin=plugin.from_arguments(options),
        programs=names,
        targets=options.targets,
        level=options.level,
        runs=options.runs,
        listed=options.list,
        compiles=options.compiles,
        has_shared_cache=options.shared_cache,
        variants=options.variants,
    )
    is_right = True
    for name in options.measures:
        if name != "ir":
            print(f"\n## {name}: {plan.plugin.options}, plugin {plan.plugin.key}\n", flush=True)
        is_right &= MEASURES[name](plan)
    return 0 if is_right else 1


if __name__ == "__main__":
    sys.exit(main())
