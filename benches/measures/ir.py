"""Write each file's optimized bitcode, without the plugin."""

from builds import Product
from measures.plan import Plan


def run(plan: Plan) -> bool:
    for plain in plan.plain_builds("O2"):
        folder = plan.settings.work / "ir" / f"{plain.target}-{plain.level}" / plain.name
        for unit in plain.units():
            path = folder / f"{unit.name}.bc"
            product = Product(path, plain.ir_command(unit, path), unit.source)
            if not product.is_current():
                product.make(plain.environment())
        print(folder, flush=True)
    return True
