"""Qiskit's expressions in unbound parameters, in OpenQASM's own terms.

Qiskit exports an expression as it prints it: with functions that OpenQASM lacks, and with whole
floats as integers, which may overflow and cannot be cast to an angle.
"""

import re
from functools import cache, partial

from partitioner.errors import InputError

# Of a real `x`, as every parameter of a file is. Each result can stand wherever a call can.
_FUNCTIONS = {
    "": "({x})",
    **{name: f"{name}({{x}})" for name in ("sin", "cos", "tan", "exp", "log")},
    **{f"a{name}": f"arc{name}({{x}})" for name in ("sin", "cos", "tan")},
    "abs": "((({x})**2.0)**0.5)",
    "sign": "(float({x} > 0.0) - float({x} < 0.0))",
    "conj": "({x})",
}
_INPUT = re.compile(r"^input float\[64\] (\w+);$", re.MULTILINE)
_ANGLES = re.compile(r"^( *(?:ctrl\(\d+\) @ )?(?:U|p|cp)\()(.*)(?=\) qpu)", re.MULTILINE)
_TOKEN = re.compile(r"(?P<call>\w*)\(|(?P<number>\d[\d.]*(?:e[-+]?\d+)?i?)|(?P<name>\w+)|.")


def with_valid_angles(program: str) -> str:
    """The same program, from Qiskit's text of it."""
    valid = cache(partial(valid_angle, inputs=frozenset(_INPUT.findall(program))))
    return _ANGLES.sub(lambda gate: gate[1] + ", ".join(map(valid, gate[2].split(", "))), program)


def valid_angle(angle: str, inputs: frozenset[str]) -> str:
    """Every number becomes a float.

    >>> valid_angle("2*asin(t) + abs(1 - t)", frozenset("t"))
    '2.0*arcsin(t) + (((1.0 - t)**2.0)**0.5)'
    """
    calls: list[str] = []  # those that are open
    parts: list[list[str]] = [[]]  # the text so far of the angle, and of each call's argument
    for token in _TOKEN.finditer(angle):
        call, number, name = token.groups()
        if call in _FUNCTIONS:
            calls.append(call)
            parts.append([])
        elif call:
            raise _unwritable(angle, f"the function `{call}`")
        elif number and number.endswith("i"):
            raise _unwritable(angle, "a complex number")
        elif name and name not in inputs:
            raise _unwritable(angle, f"`{name}`, which is no finite number")
        elif token[0] == ")":
            argument = "".join(parts.pop())
            parts[-1].append(_FUNCTIONS[calls.pop()].format(x=argument))
        else:
            parts[-1].append(repr(float(number)) if number else token[0])
    return "".join(parts[0])


def _unwritable(angle: str, part: str) -> InputError:
    return InputError(
        f"The angle {angle} cannot be written in OpenQASM, as it has {part}. "
        "Bind its parameters first."
    )
