"""Hashes of the objects that the plugin makes, or how they differ from another plugin's."""

from dataclasses import replace

from builds import Build
from measures.plan import Plan, label
from sygus import digest, print_table


def hashes(build: Build) -> dict[str, str]:
    return {path.name: digest(path.read_bytes()) for path in build.objects()}


def run(plan: Plan) -> bool:
    other = plan.other_plugin and replace(plan.plugin, path=plan.other_plugin.resolve())
    rows: list[list[str]] = []
    for plain in plan.plain_builds("O2"):
        ours = hashes(plan.with_plugin(plain))
        theirs = hashes(plan.with_plugin(plain, other)) if other else None
        for name, found in ours.items():
            rows.append([label(plain.name), plain.target, name, found])
            if theirs:
                rows[-1].append("same" if theirs[name] == found else "DIFFERS")
    print_table(["program", "target", "object", "hash", *(["other plugin"] if other else [])], rows)
    return all(row[-1] != "DIFFERS" for row in rows)
