"""A slow evaluator of OpenQASM 3 that shares nothing with ours.

It walks the reference parser's tree as a computer with a quantum state would, once for each
sequence of outcomes. Gates are dense matrices, in which the first operand is the highest bit.
"""

import math
import operator
from collections import ChainMap, defaultdict
from functools import reduce

import numpy as np
from antlr4 import CommonTokenStream, InputStream, PredictionMode
from openqasm3 import ast
from openqasm3.parser import QASMNodeVisitor, qasm3Lexer, qasm3Parser
from scipy.linalg import block_diag, expm, schur

from partitioner.circuit.operations import MEASURE, PHASE, RESET, U

X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
SWAP = np.eye(4)[[0, 2, 1, 3]]


def euler(theta, phi, lam):
    c, s = math.cos(theta / 2), math.sin(theta / 2)
    return np.array([[c, -s], [s, c]]) * np.exp(1j * np.array([[0, lam], [phi, phi + lam]]))


def control(matrix):
    return block_diag(np.eye(len(matrix)), matrix)


def library(by_specification):
    def phased(phase, matrix):
        return np.exp(1j * phase * by_specification) * matrix

    gates = {"x": lambda: X, "y": lambda: Y, "z": lambda: Z, "id": lambda: np.eye(2)}
    gates |= {"h": lambda: (X + Z) / 2**0.5, "swap": lambda: SWAP}
    gates |= {"sx": lambda: (np.eye(2) * (1 + 1j) + X * (1 - 1j)) / 2}
    gates |= dict.fromkeys(("p", "phase", "u1"), lambda a: np.diag([1, np.exp(1j * a)]))
    for name, eighths in {"s": 2, "sdg": -2, "t": 1, "tdg": -1}.items():
        gates[name] = lambda n=eighths: gates["p"](n * math.pi / 4)
    for name, axis in {"rx": X, "ry": Y, "rz": Z}.items():
        gates[name] = lambda a, axis=axis: expm(-0.5j * a * axis)
    for name in ("x", "y", "z", "h", "p", "phase", "rx", "ry", "rz", "swap", "cx"):
        gates[f"c{name}"] = lambda *a, name=name: control(gates[name](*a))
    return gates | {
        "CX": gates["cx"],
        "cu": lambda t, p, m, g: control(np.exp(1j * g) * euler(t, p, m)),
        "U": lambda t, p, m: phased(t / 2, euler(t, p, m)),
        "u3": lambda t, p, m: phased(-(p + m) / 2, euler(t, p, m)),
        "u2": lambda p, m: phased(-(p + m) / 2, euler(math.pi / 2, p, m)),
    }


def applied(matrix, qubits, state):
    """`state` has an axis for each qubit, and may have more."""
    moved = np.moveaxis(state, qubits, range(len(qubits)))
    result = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
    return np.moveaxis(result, range(len(qubits)), qubits)


def projected(qubit, outcome, reset, state):
    matrix = np.zeros((2, 2))
    matrix[0 if reset else outcome, outcome] = 1
    return applied(matrix, [qubit], state)


class Fixed(int):
    """An integer of a given width."""

    def __new__(cls, number, width, signed=False):
        number %= 2**width
        self = super().__new__(cls, number - 2**width * (signed and number >= 2 ** (width - 1)))
        self.width, self.signed = width, signed
        return self


class Turn:
    """An angle, as a number of steps of 2π ÷ 2^width."""

    def __init__(self, steps, width):
        self.steps, self.width = steps % 2**width, width

    def __float__(self):
        return math.tau * self.steps / 2**self.width

    def __neg__(self):
        return Turn(-self.steps, self.width)

    def __rmul__(self, times):
        return Turn(self.steps * times, self.width)

    def __truediv__(self, parts):
        return Turn(self.steps // parts, self.width)

    def __add__(self, other):
        width = max(self.width, other.width)
        return Turn(sum(a.steps << width - a.width for a in (self, other)), width)

    def __sub__(self, other):
        return self + -other


def rotate(x, n):
    return Fixed(x * 2 ** (n % x.width) + x // 2 ** (x.width - n % x.width), x.width)


FUNCTIONS = {name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")}
FUNCTIONS |= {"arcsin": math.asin, "arccos": math.acos, "arctan": math.atan, "rotl": rotate}
FUNCTIONS |= {"floor": np.floor, "ceiling": np.ceil, "rotr": lambda x, n: rotate(x, -n)}
FUNCTIONS |= {"popcount": lambda x: bin(x).count("1"), "mod": operator.mod}
OPERATORS = {"+": "add", "-": "sub", "*": "mul", "/": "truediv", "**": "pow", "&": "and_"}
OPERATORS |= {"|": "or_", "^": "xor", "<<": "lshift", ">>": "rshift", "==": "eq", "!=": "ne"}
OPERATORS |= {"<": "lt", "<=": "le", ">": "gt", ">=": "ge"}


def binary(op, a, b):
    are_integers = isinstance(a, int) and isinstance(b, int)
    if op in ("&&", "||"):
        return bool(a and b) if op == "&&" else bool(a or b)
    if op == "%":
        return int(math.fmod(a, b)) if are_integers else math.fmod(a, b)
    result = getattr(operator, OPERATORS[op])(a, b)
    if op in ("<<", ">>"):
        return Fixed(result, a.width, a.signed)
    return int(result) if op == "/" and are_integers else result


class Returned(Exception):
    pass


class Run:
    """One run, with these outcomes. Qubits are numbers, and a bit is a list of its value."""

    def __init__(self, program, state, outcomes, by_specification):
        self.state, self.outcomes, self.gates = state, iter(outcomes), library(by_specification)
        self.routines, self.bits, self.qubits = {}, [], 0
        self.globals = ChainMap({"pi": math.pi, "tau": math.tau, "euler": math.e})
        self.block(program.statements, self.globals)

    def block(self, statements, names):
        for node in statements:
            getattr(self, type(node).__name__, lambda *_: None)(node, names)

    def value(self, node, names):
        found = self.reference(node, names)
        if isinstance(found, list) and isinstance(found[0], list):
            return Fixed(sum(bit[0] << i for i, bit in enumerate(found)), len(found))
        return bool(found[0]) if isinstance(found, list) else found

    def reference(self, node, names):
        def value(part):
            return self.value(part, names)

        match node:
            case ast.Identifier():
                return names[node.name]
            case ast.IndexedIdentifier():
                return self.select(names[node.name.name], node.indices[0], names)
            case ast.IndexExpression():
                found = self.reference(node.collection, names)
                if isinstance(found, Fixed):
                    found = [[found >> place & 1] for place in range(found.width)]
                return self.select(found, node.index, names)
            case ast.Concatenation():
                return self.reference(node.lhs, names) + self.reference(node.rhs, names)
            case ast.BinaryExpression():
                return binary(node.op.name, value(node.lhs), value(node.rhs))
            case ast.UnaryExpression():
                x = value(node.expression)
                return {"-": lambda: -x, "!": lambda: not x, "~": lambda: Fixed(~x, x.width)}[
                    node.op.name
                ]()
            case ast.Cast():
                return self.cast(value(node.argument), node.type, names)
            case ast.FunctionCall() if node.name.name in self.routines:
                return self.call(self.routines[node.name.name], node.arguments, names)
            case ast.FunctionCall():
                return FUNCTIONS[node.name.name](*map(value, node.arguments))
            case ast.QuantumMeasurement():
                qubits = self.reference(node.qubit, names)
                found = [[self.measure(qubit, False)] for qubit in np.atleast_1d(qubits)]
                return found if isinstance(qubits, list) else found[0]
            case ast.BitstringLiteral():
                return Fixed(node.value, node.width)
        return node.value

    def members(self, node, names, size=0):
        if isinstance(node, ast.DiscreteSet):
            return [self.value(member, names) for member in node.values]
        at, end = (self.value(bound, names) for bound in (node.start, node.end))
        at, end = (bound + size * (bound < 0) for bound in (at, end))
        step, found = self.value(node.step, names) if node.step else 1, []
        while (end - at) * step >= 0:
            found.append(at)
            at += step
        return found

    def select(self, register, index, names):
        index = index[0] if isinstance(index, list) else index
        if isinstance(index, ast.DiscreteSet | ast.RangeDefinition):
            return [register[i] for i in self.members(index, names, len(register))]
        return register[self.value(index, names)]

    def cast(self, x, kind, names):
        width = self.value(kind.size, names) if getattr(kind, "size", None) else None
        if isinstance(kind, ast.AngleType):
            return Turn(round(x / math.tau * 2 ** (width or 200)), width or 200)
        if isinstance(kind, ast.FloatType | ast.BoolType):
            return float(x) if isinstance(kind, ast.FloatType) else bool(x)
        return Fixed(int(x), width, isinstance(kind, ast.IntType)) if width else int(x)

    def call(self, routine, arguments, names):
        inner = self.globals.new_child()
        for parameter, given in zip(routine.arguments, arguments, strict=True):
            inner[parameter.name.name] = (
                self.reference(given, names)
                if isinstance(parameter, ast.QuantumArgument)
                else self.cast(self.value(given, names), parameter.type, names)
            )
        try:
            return self.block(routine.body, inner)
        except Returned as returned:
            return returned.args[0]

    def measure(self, qubit, reset):
        outcome = next(self.outcomes)
        self.state = projected(qubit, outcome, reset, self.state)
        return outcome

    def apply(self, matrix, node, names):
        for modifier in reversed(node.modifiers):
            word = modifier.modifier.name
            number = self.value(modifier.argument, names) if modifier.argument else 1
            if word == "inv":
                matrix = matrix.conj().T
            elif word == "pow":
                triangle, basis = schur(matrix, output="complex")
                phases = np.angle(np.diag(triangle) * np.exp(-1e-10j)) + 1e-10  # −1 has the phase π
                matrix = basis @ np.diag(np.exp(1j * number * phases)) @ basis.conj().T
            else:
                for _ in range(number):
                    idle = np.eye(len(matrix))
                    matrix = control(matrix) if word == "ctrl" else block_diag(matrix, idle)
        operands = [self.reference(operand, names) for operand in node.qubits]
        for qubits in np.broadcast(*operands, 0):
            self.state = applied(matrix, list(qubits[:-1]), self.state)

    def QuantumGate(self, node, names):
        angles = [float(self.value(argument, names)) for argument in node.arguments]
        self.apply(self.gates[node.name.name](*angles), node, names)

    def QuantumPhase(self, node, names):
        self.apply(np.exp([[1j * float(self.value(node.argument, names))]]), node, names)

    def QuantumGateDefinition(self, node, names):
        def matrix(*angles):
            size, outer = 2 ** len(node.qubits), self.state
            inner = {name.name: a for name, a in zip(node.arguments, angles, strict=True)}
            inner |= {name.name: i for i, name in enumerate(node.qubits)}
            self.state = np.eye(size).reshape([2] * len(node.qubits) + [size])
            self.block(node.body, names.new_child(inner))
            found, self.state = self.state.reshape(size, size), outer
            return found

        self.gates[node.name.name] = matrix

    def QubitDeclaration(self, node, names):
        size = self.value(node.size, names)
        names[node.qubit.name] = list(range(self.qubits, self.qubits + size))
        self.qubits += size

    def ClassicalDeclaration(self, node, names):
        bits = [[0] for _ in range(self.value(node.type.size, names) if node.type.size else 1)]
        names[node.identifier.name] = bits if node.type.size else bits[0]
        self.bits += bits * (names is self.globals)

    def ConstantDeclaration(self, node, names):
        names[node.identifier.name] = self.cast(
            self.value(node.init_expression, names), node.type, names
        )

    def AliasStatement(self, node, names):
        names[node.target.name] = self.reference(node.value, names)

    def assign(self, target, node, names):
        number = int(self.value(node, names))
        bits = self.reference(target, names) if target else [0]
        for place, bit in enumerate(bits if isinstance(bits[0], list) else [bits]):
            bit[0] = number >> place & 1

    def QuantumMeasurementStatement(self, node, names):
        self.assign(node.target, node.measure, names)

    def ClassicalAssignment(self, node, names):
        self.assign(node.lvalue, node.rvalue, names)

    def QuantumReset(self, node, names):
        self.measure(self.reference(node.qubits, names), True)

    def BranchingStatement(self, node, names):
        taken = node.if_block if self.value(node.condition, names) else node.else_block
        self.block(taken, names.new_child())

    def ForInLoop(self, node, names):
        for member in self.members(node.set_declaration, names):
            self.block(node.block, names.new_child({node.identifier.name: member}))

    def Box(self, node, names):
        self.block(node.body, names.new_child())

    def SubroutineDefinition(self, node, _):
        self.routines[node.name.name] = node

    def ExpressionStatement(self, node, names):
        self.value(node.expression, names)

    def ReturnStatement(self, node, names):
        raise Returned(self.value(node.expression, names))


def parse(text):
    parser = qasm3Parser(CommonTokenStream(qasm3Lexer(InputStream(text))))
    parser._interp.predictionMode = PredictionMode.SLL  # ten times as fast
    tree = parser.program()
    assert not parser.getNumberOfSyntaxErrors()
    return QASMNodeVisitor().visitProgram(tree)


def branches(text, state, by_specification=False, runner=Run):
    """The final bits and state, not normalised, for each sequence of outcomes."""
    program, waiting = parse(text), [()]
    while waiting:
        outcomes = waiting.pop()
        try:
            run = runner(program, state, outcomes, by_specification)
        except StopIteration:
            waiting += [(*outcomes, 0), (*outcomes, 1)]
        else:
            yield tuple(bit[0] for bit in run.bits), run.state


def lowered_branches(lowered, state):
    """The same for a lowered circuit, without the bits that the program does not keep."""
    ops = lowered.operations
    found = [((0,) * lowered.clbits, state * np.exp(1j * lowered.global_phase))]

    def after(row, bits, state):
        kind, qubits, bit = ops.kind[row], ops.qubits[row].tolist(), ops.clbit[row]
        for test in ops.conditions[ops.condition[row]] if ops.condition[row] >= 0 else ():
            if (sum(bits[b] << i for i, b in enumerate(test.clbits)) == test.value) != test.equal:
                return [(bits, state)]
        if kind == U:
            state = applied(euler(*ops.angles[row]), qubits[:1], state)
        elif kind == PHASE:
            state = applied(np.diag([1, 1, 1, np.exp(1j * ops.angles[row, 0])]), qubits, state)
        elif kind == RESET:
            return [(bits, projected(qubits[0], n, True, state)) for n in (0, 1)]
        elif kind == MEASURE:
            return [
                ((*bits[:bit], n, *bits[bit + 1 :]), projected(qubits[0], n, False, state))
                for n in (0, 1)
            ]
        return [(bits, state)]

    for row in range(len(ops)):
        found = [new for old in found for new in after(row, *old) if new[1].any()]
    kept = [bit for name, bits in lowered.registers if name != "scratch" for bit in bits]
    for bits, state in found:
        moved = np.moveaxis(state, lowered.output_qubit.tolist(), range(lowered.qubits))
        yield tuple(bits[bit] for bit in kept), moved


def mixture(found):
    """For each value of the bits, its density matrix, whose trace is its probability."""
    total = defaultdict(float)
    for bits, state in found:
        total[bits] += np.outer(state, state.conj())
    return total


def same_mixture(a, b):
    a, b = mixture(a), mixture(b)
    return all(np.allclose(a[bits], b[bits], rtol=0, atol=1e-8) for bits in {*a, *b})


def random_state(seed, qubits):
    state = np.random.default_rng(seed).normal(size=[2] * qubits + [2]) @ [1, 1j]
    return state / np.linalg.norm(state)


def zero_state(qubits):
    return reduce(np.multiply.outer, [np.array([1, 0j])] * qubits)
