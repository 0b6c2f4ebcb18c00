#!/usr/bin/env python3
"""Print random `obfuscated,simple` lines for mba.py, unlike those of the public sets.

Each operator is rewritten by an identity, and linear terms that add up to zero are mixed in, with
wide random coefficients. The simple forms have masks, wide constants and shifts.
"""

import argparse
import ast
import random
import sys
from contextlib import suppress

DISGUISES = {
    "+": ["({a}^{b})+2*({a}&{b})", "({a}|{b})+({a}&{b})", "{a}-~{b}-1"],
    "-": ["({a}&~{b})-(~{a}&{b})", "({a}^{b})-2*(~{a}&{b})", "~(~{a}+{b})"],
    "&": ["(~{a}|{b})-~{a}", "{a}+{b}-({a}|{b})", "({a}|{b})-({a}^{b})"],
    "|": ["({a}&~{b})+{b}", "({a}^{b})+({a}&{b})", "{a}+{b}-({a}&{b})"],
    "^": ["({a}|{b})-({a}&{b})", "{a}+{b}-2*({a}&{b})", "({a}&~{b})+(~{a}&{b})"],
    "*": ["({a}&{b})*({a}|{b})+({a}&~{b})*(~{a}&{b})", "({a}+{z})*{b}-{z}*{b}"],
}
ZEROS = ["{k}*({z}^{y})+{k}*({z}&{y})-{k}*({z}|{y})", "{k}*({z}&~{y})+{k}*({z}&{y})-{k}*{z}"]
SYMBOLS: dict[type[ast.operator], str] = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^",
    ast.LShift: "<<", ast.RShift: ">>",
}  # fmt: skip

# A line spells out each shared value at each use, so some grow too long to be worth parsing.
LONGEST_LINE = 30_000
ATTEMPTS = 200

Tree = str | tuple[str, "Tree", "Tree"]


class TooLongError(Exception):
    pass


def show(tree: Tree) -> str:
    return tree if isinstance(tree, str) else f"({show(tree[1])}{tree[0]}{show(tree[2])})"


def parse(node: ast.expr) -> Tree:
    if isinstance(node, ast.BinOp):
        return (SYMBOLS[type(node.op)], parse(node.left), parse(node.right))
    if isinstance(node, ast.UnaryOp):
        return ("^", parse(node.operand), "-1")
    return ast.unparse(node)


def simple(size: int, variables: str) -> Tree:
    if size == 0:
        return random.choice(variables)
    operator, luck = random.choice(list(DISGUISES)), random.random()
    if luck < 0.25:
        return (operator, simple(size - 1, variables), str(random.getrandbits(64)))
    if luck < 0.35:
        shift = random.choice(["<<", ">>"])
        return (shift, simple(size - 1, variables), str(random.randrange(1, 8)))
    left = random.randrange(size)
    return (operator, simple(left, variables), simple(size - 1 - left, variables))


def disguise(tree: Tree, variables: str, done: dict[Tree, Tree]) -> Tree:
    """Equal subtrees get one disguise, as they would in a program."""
    if isinstance(tree, str):
        return tree
    if tree not in done:
        a, b = (disguise(operand, variables, done) for operand in tree[1:])
        texts = DISGUISES.get(tree[0]) if b != "-1" and a != "2" else None
        text = random.choice(texts or [f"{{a}}{tree[0]}{{b}}"])
        text += f"+({random.choice(ZEROS)})" if random.random() < 0.1 else ""
        y, z = random.sample(variables, 2)
        text = text.format(a="A", b="B", y=y, z=z, k=random.getrandbits(64))
        done[tree] = fill(parse(ast.parse(text, mode="eval").body), {"A": a, "B": b})
        if len(show(done[tree])) > LONGEST_LINE:
            raise TooLongError
    return done[tree]


def fill(tree: Tree, holes: dict[str, Tree]) -> Tree:
    if isinstance(tree, str):
        return holes.get(tree, tree)
    return (tree[0], fill(tree[1], holes), fill(tree[2], holes))


def line(operators: int, variables: str, layers: int) -> str:
    for _ in range(ATTEMPTS):
        hidden = plain = simple(operators, variables)
        with suppress(TooLongError):
            for _ in range(layers):
                hidden = disguise(hidden, variables, {})
            return f"{show(hidden)},{show(plain)}"
    sys.exit(f"lines grow past {LONGEST_LINE} characters: ask for fewer operators or layers")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=100)
    parser.add_argument("--operators", type=int, default=5, help="in the simple form")
    parser.add_argument("--variables", type=int, default=6, choices=range(2, 7))
    parser.add_argument("--layers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    random.seed(options.seed)
    variables = "abcdef"[: options.variables]
    for _ in range(options.lines):
        print(line(options.operators, variables, options.layers))


if __name__ == "__main__":
    main()
