"""Figures as the docs show them."""

from collections.abc import Iterable


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")
    print(flush=True)


def change(ratio: float) -> str:
    return f"{ratio - 1:+.2%}"
