"""The little that the benchmarks read of LLVM IR as text."""

import re
import sys
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Size:
    """Instructions with a value other than `freeze`; conditional branches and cases of switches."""

    values: int
    decisions: int

    @property
    def total(self) -> int:
        return self.values + self.decisions

    def is_within(self, other: "Size") -> bool:
        return self.values <= other.values and self.total <= other.total

    def __str__(self) -> str:
        return f"{self.values}+{self.decisions}" if self.decisions else str(self.values)


def size(function: str) -> Size:
    decisions = DECISION.findall(re.sub(r"\bbr i1 \w+,", "br i1 %constant,", function))
    return Size(len(VALUE.findall(function)), len(decisions))
