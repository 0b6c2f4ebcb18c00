"""Sets of `obfuscated,simple` lines through `simba-opt --expr -`, judged by Python's own parser."""

import ast
import operator
import random
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

TRIALS = 12
BINARY: dict[type, Callable[[int, int], int]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Pow: operator.pow,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.LShift: lambda value, places: value << min(places, 128),
    ast.RShift: operator.rshift,
}
UNARY: dict[type, Callable[[int], int]] = {
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Invert: operator.invert,
}
sys.setrecursionlimit(20_000)


class Expression:
    def __init__(self, text: str) -> None:
        self.root = ast.parse(text.strip(), mode="eval").body
        self.names = {node.id for node in ast.walk(self.root) if isinstance(node, ast.Name)}

    def operations(self) -> list[ast.AST]:
        """The sign of a number is none."""
        return [
            node
            for node in ast.walk(self.root)
            if isinstance(node, ast.BinOp)
            or (isinstance(node, ast.UnaryOp) and not isinstance(node.operand, ast.Constant))
        ]

    def sizes(self) -> tuple[int, int]:
        """The operations as written, and with equal parts computed once."""
        operations = self.operations()
        return len(operations), len({ast.dump(node) for node in operations})

    def value(self, inputs: dict[str, int], width: int) -> int:
        def visit(node: ast.AST) -> int:
            match node:
                case ast.Name(name):
                    return inputs[name]
                case ast.Constant(int(number)):
                    return number % (1 << width)
                case ast.UnaryOp(op, operand):
                    return UNARY[type(op)](visit(operand)) % (1 << width)
                case ast.BinOp(left, op, right):
                    return BINARY[type(op)](visit(left), visit(right)) % (1 << width)
            sys.exit(f"cannot evaluate {ast.unparse(node)}")

        return visit(self.root)

    def differs(self, other: "Expression", width: int) -> bool:
        dice = random.Random(0)
        names = sorted(self.names | other.names)
        trials = ({name: dice.getrandbits(width) for name in names} for _ in range(TRIALS))
        return any(self.value(inputs, width) != other.value(inputs, width) for inputs in trials)


@dataclass
class Answer:
    text: str
    seconds: float


def simplify(command: list[str], expressions: list[str]) -> list[Answer]:
    """One process answers them all. Linux counts its CPU time between the answers."""
    pipe = subprocess.PIPE
    answers: list[Answer] = []
    command = [*command, "--expr", "-", "--threads", "1"]
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as child:
        assert child.stdin and child.stdout
        before = 0.0
        for expression in ["x", *expressions]:
            print(expression, file=child.stdin, flush=True)
            text = child.stdout.readline().strip()
            now = cpu_seconds(child.pid)
            answers.append(Answer(text, now - before))
            before = now
    if child.returncode:
        sys.exit(f"{command[0]} failed")
    return answers[1:]


def cpu_seconds(process: int) -> float:
    """The count is exact only while the process sleeps."""
    folder = Path(f"/proc/{process}")
    while folder.joinpath("stat").read_text().rpartition(")")[2].split()[0] == "R":
        time.sleep(0.0005)
    return int(folder.joinpath("schedstat").read_text().split()[0]) / 1e9
