"""A module with its integer code and control flow as they are, and with no memory.

Alive2 spends its time on memory, and decides few real functions. Here each load, store, address and
call becomes a call of a function of its own, which takes the integer operands and touches no memory.
The result is another program, with most of the same cuts.
"""

import re

INTEGER = r"(?:i\d+|<\d+ x i\d+>)"
TYPE = rf"(?P<type>{INTEGER}|ptr|float|double|void)"
RESULT = r"  (?P<result>%\S+ = )?"
# Arithmetic intrinsics and assumes stay.
OPAQUE_CALLEE = r"(?:%|@(?!llvm\.)|@llvm\.(?:mem|lifetime|prefetch))"
REPLACED = [
    re.compile(rf"{RESULT}load (?:volatile )?{TYPE},"),
    re.compile(rf"{RESULT}(?:tail )?call [^@%{{]*?{TYPE} (?:\([^()]*\) )?{OPAQUE_CALLEE}"),
    re.compile(rf"{RESULT}(?P<type>store) "),
    # With a vector operand, the result is a vector of pointers.
    re.compile(rf"{RESULT}(?P<type>getelementptr) (?!.*, <\d)"),
]
RESULT_TYPES = {"store": "void", "getelementptr": "ptr"}
# What a parenthesis follows is a callee.
OPERAND = re.compile(rf'({INTEGER})(?: \w+(?:\([^()]*\))?)* (%(?:"[^"]*"|[-\w$.]++))(?!\()')


def without_memory(module: str) -> str:
    declarations: list[str] = []

    def replace(line: str) -> str:
        found = next(filter(None, (pattern.match(line) for pattern in REPLACED)), None)
        if found is None:
            return line
        callee = f"{RESULT_TYPES.get(found['type'], found['type'])} @opaque.{len(declarations)}"
        operands: list[tuple[str, str]] = OPERAND.findall(line)
        types = ", ".join(kind for kind, _ in operands)
        declarations.append(f"declare {callee}({types}) nounwind memory(none)")
        return f"  {found['result'] or ''}call {callee}({', '.join(map(' '.join, operands))})"

    lines = [replace(line) for line in module.split("\n")]
    return "\n".join([*lines, *declarations, ""])
