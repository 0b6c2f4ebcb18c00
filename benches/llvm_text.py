"""The little that the benchmarks read of LLVM IR as text."""

import re
import sys
from pathlib import Path

DEFINITION = re.compile(
    r'^define [^@\n]*@(?:"(?P<quoted>[^"]*)"|(?P<plain>[-\w$.]+))\(.*?^\}\n?',
    re.MULTILINE | re.DOTALL,
)
COMMENT = re.compile(r"[ \t]*;.*")
VALUE = re.compile(r"^\s*%\S+ = (?!freeze )", re.MULTILINE)
DECISION = re.compile(r"\bbr i1 |(?<!switch )\bi\d+ -?\w+, label ")


def files(paths: list[Path]) -> list[Path]:
    """The given files, and the .ll and .bc files under the given folders."""
    found: list[Path] = []
    for path in paths:
        if not path.exists():
            sys.exit(f"there is no {path}")
        inside = (file for file in path.rglob("*") if file.suffix in (".ll", ".bc"))
        found += sorted(inside) if path.is_dir() else [path]
    if not found:
        sys.exit("no .ll or .bc files found")
    return found


def name_of(definition: re.Match[str]) -> str:
    return definition["quoted"] or definition["plain"]


def functions(module: str) -> dict[str, str]:
    """The text of each definition, without comments."""
    return {name_of(it): COMMENT.sub("", it[0]) for it in DEFINITION.finditer(module)}


def without(module: str, names: set[str]) -> str:
    return DEFINITION.sub(lambda it: "" if name_of(it) in names else it[0], module)


def size(function: str) -> int:
    """Instructions with a value other than `freeze`, conditional branches and cases of switches."""
    decisions = DECISION.findall(re.sub(r"\bbr i1 \w+,", "br i1 %constant,", function))
    return len(VALUE.findall(function)) + len(decisions)
