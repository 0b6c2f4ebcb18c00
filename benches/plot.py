#!/usr/bin/env python3
"""Draw bytes saved against cold compile time, from what `bench.py --record` has appended.

    for effort in fast default deep; do
        benches/bench.py size firmware --effort $effort --record sizes.jsonl
    done
    benches/plot.py sizes.jsonl sizes.svg

A point is a geometric mean at one set of options. Of the records for one build, the last counts.
A line leaves out the builds that one of its points lacks. This needs Matplotlib.
"""

import argparse
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import records
from records import Record
from targets import WASM

# The records of each point, by its options.
Line = dict[str, list[Record]]


def set_of(record: Record) -> str:
    return f"{record.program} for {WASM}" if record.target == WASM else record.kind


LINES: dict[str, Callable[[Record], str]] = {
    "set": set_of,
    "target": lambda it: f"{it.kind} for {it.target}",
}


def line(name: str, found: list[Record]) -> Line:
    points: dict[str, dict[tuple[str, str], Record]] = defaultdict(dict)
    for record in found:
        points[record.options][record.program, f"{record.target} {record.flags}"] = record
    if len({it.plugin for point in points.values() for it in point.values()}) > 1:
        print(f"{name}: the records come from several builds of the plugin", file=sys.stderr)
    builds = [set(point) for point in points.values()]
    common = set.intersection(*builds)
    for program, target in sorted(set.union(*builds) - common):
        print(f"{name}: {program} for {target} lacks a point, and is left out", file=sys.stderr)
    return {options: [point[it] for it in common] for options, point in points.items() if common}


def draw(lines: dict[str, Line], path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter

    figure = Figure(figsize=(9, 4), layout="constrained")
    panel = figure.subplots()
    for name, found in lines.items():
        points = sorted(
            (records.cold_ratio(members), 100 * (1 - records.size_ratio(members)), options)
            for options, members in found.items()
        )
        panel.plot([it[0] for it in points], [it[1] for it in points], marker="o", label=name)
        for time, saved, options in points:
            text = options.removeprefix("effort=").replace(";threads=1", "")
            panel.annotate(text, (time, saved), (5, -9), textcoords="offset points", fontsize=7)
    panel.set(xscale="log", xlabel="cold CPU time against a plain build", ylabel="bytes saved, %")
    # The plain build, so that both axes start there.
    panel.plot([1], [0], marker="o", color="black")
    panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    panel.xaxis.set_major_formatter("{x:g}x")
    panel.xaxis.set_minor_formatter(NullFormatter())
    panel.grid(alpha=0.3)
    panel.legend(loc="center left", bbox_to_anchor=(1.02, 0.5))
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("records", type=Path)
    parser.add_argument("picture", type=Path)
    parser.add_argument("--lines", choices=LINES, default="set", help="what a line stands for")
    options = parser.parse_args()
    try:
        found = records.read(options.records)
    except (OSError, ValueError, TypeError) as error:
        sys.exit(f"cannot read {options.records}: {error}")
    by_name: dict[str, list[Record]] = defaultdict(list)
    for record in found:
        by_name[f"{LINES[options.lines](record)}, {record.flags}"].append(record)
    lines = {name: points for name, members in by_name.items() if (points := line(name, members))}
    if not lines:
        sys.exit(f"there is nothing to draw in {options.records}")
    draw(lines, options.picture)


if __name__ == "__main__":
    main()
