"""What a part of the pass is worth: size and speed with all of it, and with other options."""

from dataclasses import replace
from statistics import geometric_mean

from measures import size, speed
from measures.plan import Plan, behaves_alike
from tables import change, print_table
from targets import HOST, HOSTED

WITHOUT_EACH_KIND = [f"without={kind}" for kind in ("pointer", "choice", "vector", "loops")]


def means(plan: Plan) -> tuple[float, float] | None:
    """Of bytes and of instructions, against the plain builds. None if a workload goes wrong."""
    sizes: list[float] = []
    counts: list[float] = []
    for plain in plan.plain_builds("Oz", list(HOSTED)):
        before, after = size.object_bytes(plain), size.object_bytes(plan.with_plugin(plain))
        sizes.append(after.total() / before.total())
    for plain in replace(plan, targets=[HOST]).plain_builds("O2"):
        ours = plan.with_plugin(plain)
        if not behaves_alike(plain, ours):
            return None
        counts.append(speed.profile(ours).total() / speed.profile(plain).total())
    return geometric_mean(sizes), geometric_mean(counts)


def run(plan: Plan) -> bool:
    rows: list[list[str]] = []
    whole: tuple[float, float] | None = None
    for variant in ["", *plan.variants]:
        found = means(replace(plan, plugin=plan.plugin.also(variant)))
        if found is None:
            return False
        whole = whole or found
        lost = [change(part / full) for part, full in zip(found, whole, strict=True)]
        rows.append([variant or "all of it", change(found[0]), lost[0], change(found[1]), lost[1]])
    print_table(["options", "bytes", "against all", "instructions", "against all"], rows)
    return True
