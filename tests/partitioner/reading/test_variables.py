"""Random programs that store, switch and measure again, judged by the slow evaluator."""

import random

import pytest
from openqasm3 import ast

from partitioner import Network, partition
from tests.partitioner.reading import slow_qasm

pytestmark = pytest.mark.filterwarnings("ignore::partitioner.InputWarning")

START = """OPENQASM 3.1; include "stdgates.inc"; qubit[3] q; bit[2] c;
bool b = false; uint[2] u = 1; int n = 0;
def look(qubit a) -> bit { bit r; h a; r = measure a; return r; }
def twice(qubit a) -> bit {
    bit r; r = measure a; bool first = r; h a; r = measure a; if (first) s a; return r;
}
def differ(qubit a, bool old) -> bool { bool new; new = measure a; old ^= new; return old; }
c = measure q[0:1]; ry(1) q;
"""


class Run(slow_qasm.Run):
    """A variable is a name's value, with its type under another key."""

    def ClassicalDeclaration(self, node, names):
        if isinstance(node.type, ast.BitType):
            return super().ClassicalDeclaration(node, names)
        names[node.identifier.name, "type"] = node.type
        given = node.init_expression and self.value(node.init_expression, names)
        names[node.identifier.name] = self.cast(given or 0, node.type, names)

    def store(self, target, value, names):
        name = target.name if isinstance(target, ast.Identifier) else target.name.name
        if isinstance(names[name], list):
            return super().assign(target, ast.IntegerLiteral(value), names)
        if isinstance(target, ast.IndexedIdentifier):
            place = self.value(target.indices[0][0], names)
            value = names[name] & ~(1 << place) | bool(value) << place
        owner = next(scope for scope in names.maps if name in scope)
        owner[name] = self.cast(value, owner.get((name, "type"), ast.BoolType()), names)

    def assign(self, target, node, names):
        self.store(target, self.value(node, names), names)

    def ClassicalAssignment(self, node, names):
        value = self.value(node.rvalue, names)
        if op := node.op.name[:-1]:
            value = slow_qasm.binary(op, self.value(node.lvalue, names), value)
        self.store(node.lvalue, value, names)

    def SwitchStatement(self, node, names):
        value, taken = self.value(node.target, names), node.default
        for labels, block in node.cases:
            taken = block if value in [self.value(label, names) for label in labels] else taken
        self.block(taken.statements if taken else [], names.new_child())


def program(seed):
    """`d` is both assigned to and measured into, so it is kept out of the output."""
    rng, measurements = random.Random(seed), iter(range(3, 0, -1))

    def bit():
        return rng.choice(["c[0]", "c[1]", "d[0]", "d[1]", "b", "b", "u[0]", "u[1]"])

    def test():
        return rng.choice(
            [bit(), f"!{bit()}", f"{bit()} {rng.choice(['^', '&&', '||'])} {bit()}"]
            + [f"{rng.choice('cdun')} {op} {rng.randrange(4)}" for op in ("==", "!=", "<")]
        )

    def block(depth):
        return f"{{ {' '.join(statement(depth - 1) for _ in range(rng.randint(1, 3)))} }}"

    def statement(depth):
        one, other = rng.sample(["q[0]", "q[1]", "q[2]"], 2)
        target = rng.choice(["c[0]", "c[0]", "c[1]", "d[0]"])
        kind = rng.choice(["gate", "store", "measure", *["if", "switch"] * (depth > 0)])
        if kind == "measure" and next(measurements, 0):
            forms = [f"{target} = measure {one};"] * 4 + [f"b = measure {one};"]
            forms += [f"{target} = {name}({one});" for name in ("look", "twice")]
            return f"{rng.choice([*forms, f'b = differ({one}, {bit()});'])} ry(1.1) {one};"
        if kind == "store":
            forms = [f"b = {test()};", f"b ^= {bit()};", "u = uint[2](c);", f"u[1] = {bit()};"]
            forms += ["u += 1;", f"n -= {bit()};", "n = u;", f"d[0] = {test()};", "d = c;"]
            return rng.choice(forms)
        if kind == "if":
            return f"if ({test()}) {block(depth)}" + rng.choice(["", f" else {block(depth)}"])
        if kind == "switch":
            x, y, z = rng.sample(range(-1, 4), 3)
            cases = f"case {x} {block(depth)} case {y}, {z} {block(depth)}"
            cases += rng.choice(["", f" default {block(depth)}"])
            return f"switch ({rng.choice(['int(c)', 'int(d)', 'u', 'n'])}) {{ {cases} }}"
        return rng.choice([f"rx({rng.random():.2f}) {one};", f"cx {one}, {other};"])

    body = [statement(depth) for depth in (0, 1, 2, 0, 1, 0, 1)]
    uses = "if (b) t q[2]; if (u > 1) ry(0.4) q[2]; if (n == 0) rx(0.7) q[2]; if (d[0]) h q[2];"
    return "\n".join([START, "box { bit[2] d;", *body, uses, "}"])


def is_read_rightly(lowered, text, seed):
    state = slow_qasm.random_state(seed, 3)
    found = slow_qasm.lowered_branches(lowered, state)
    outputs = [(bits[:2], end) for bits, end in found]
    return slow_qasm.same_mixture(outputs, slow_qasm.branches(text, state, runner=Run))


@pytest.mark.parametrize("seed", range(20))
def test_a_program_has_its_outcomes_and_its_file_verifies(read, seed, tmp_path):
    lowered = read(text := program(seed))
    assert is_read_rightly(lowered, text, seed), text
    if len(lowered.operations) < 300:
        result = partition(lowered, Network([2, 2]), "mlfm_r")
        (tmp_path / "out.qasm").write_text(result.to_qasm(), "utf-8")
        assert result.verify(tmp_path / "out.qasm", seed=seed).simulated


def test_the_slow_evaluator_tells_a_stored_value_from_the_bit(read):
    text = START + "b = c[0]; c[0] = measure q[2]; if (b) x q[1];"
    assert is_read_rightly(read(text), text, 0)
    assert not is_read_rightly(read(text.replace("if (b)", "if (c[0])")), text, 0)


def test_a_register_that_is_only_assigned_is_left_out(read):
    lowered = read(START + "bit[2] d; d[0] = c[0] ^ c[1]; if (d == 1) x q[2];")
    assert dict(lowered.registers).keys() <= {"c", "scratch"}


def test_a_switch_may_have_more_cases_than_blocks_can_nest(read):
    cases = " ".join(f"case {n} {{ rx({n + 1}) q; }}" for n in range(256))
    lowered = read(f"OPENQASM 3; qubit q; bit[8] c; switch (int(c)) {{ {cases} }}")
    assert len(lowered.operations) == 256
