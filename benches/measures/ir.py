"""Write each file's bitcode without the plugin: before the optimizer, and at its end."""

from builds import Product
from measures.plan import Plan


def run(plan: Plan) -> bool:
    for plain in plan.plain_builds("O2"):
        for stage in ("optimized", "unoptimized"):
            folder = (
                plan.settings.work / "ir" / f"{plain.target}-{plain.level}" / stage / plain.name
            )
            for unit in plain.units():
                path = folder / f"{unit.name}.bc"
                command = plain.ir_command(unit, path, is_optimized=stage == "optimized")
                product = Product(path, command, unit.source)
                if not product.is_current():
                    product.make(plain.environment())
            print(folder, flush=True)
    return True
