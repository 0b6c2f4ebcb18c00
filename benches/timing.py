"""The CPU time of a build, taken from the compiles that make its files, and kept beside them."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from builds import Build, Product

COLD, WARM = "cold", "warm"


@dataclass
class Times:
    """Seconds. `is_repeatable` says that the warm build wrote the same files as the cold one."""

    plain: float
    cold: float
    warm: float | None
    is_repeatable: bool


def note(product: Product, way: str) -> Path:
    return product.path.with_suffix(f".{way}")


def kept_seconds(products: list[Product], way: str) -> float | None:
    """None unless all of them were made that way, and are current."""
    total = 0.0
    for product in products:
        if not (product.is_current() and note(product, way).exists()):
            return None
        key, _, seconds = note(product, way).read_text().partition(" ")
        if key != product.key:
            return None
        total += float(seconds)
    return total


def make_all(build: Build, way: str) -> tuple[float, bool]:
    """The seconds, and whether each file came out as it was. Only such a warm time is kept."""
    environment = build.environment(build.folder / "cache" / "cache.sqlite", way)
    build.stats(way).unlink(missing_ok=True)
    total, is_same = 0.0, True
    for product in build.products():
        before = product.path.read_bytes() if way == WARM else None
        seconds = build.make(product, environment).seconds
        total += seconds
        if before is None or before == product.path.read_bytes():
            note(product, way).write_text(f"{product.key} {seconds}")
        else:
            # What lies there now is not what the cold build made.
            note(product, COLD).unlink()
            is_same = False
    return total, is_same


def cold_seconds(build: Build) -> float:
    """A build that was left half done starts again, since its cache is no longer empty."""
    products = build.products()
    if (seconds := kept_seconds(products, COLD)) is not None:
        return seconds
    shutil.rmtree(build.folder / "cache", ignore_errors=True)
    for product in products:
        note(product, COLD).unlink(missing_ok=True)
        note(product, WARM).unlink(missing_ok=True)
    return make_all(build, COLD)[0]


def make_timed(plain: Build, ours: Build, wants_warm: bool) -> Times:
    """Makes both builds, unless they are kept."""
    times = Times(cold_seconds(plain), cold_seconds(ours), None, True)
    if wants_warm:
        times.warm = kept_seconds(ours.products(), WARM)
        if times.warm is None:
            times.warm, times.is_repeatable = make_all(ours, WARM)
    return times
