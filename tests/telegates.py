"""A textbook telegate: as a file, and as a method that compiles."""

from dataclasses import dataclass, field

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

from partitioner import DistributedCircuit
from partitioner.extraction.processes import epr

ORIGINAL = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;\ncx q[0], q[1];\n'
HEAD = """OPENQASM 3.0;
// Input qubit 0 starts on qpu0[0] and ends on qpu0[0].
// Input qubit 1 starts on qpu1[0] and ends on qpu1[0].
include "stdgates.inc";
gate epr a, b { h a; cx a, b; }
qubit[2] qpu0;
qubit[2] qpu1;
bit[2] m;
"""
TELEGATE = f"""{HEAD}epr qpu0[1], qpu1[1];
cx qpu0[0], qpu0[1];
m[0] = measure qpu0[1];
if (m[0]) x qpu1[1];
cx qpu1[1], qpu1[0];
h qpu1[1];
m[1] = measure qpu1[1];
if (m[1]) z qpu0[0];
"""


@dataclass
class Telegates:
    """Qubits alternate between two QPUs, and each `cx` or `cp` across them takes a pair."""

    corrects: bool = True
    says_final_layout: bool = True
    seconds: float | None = None
    given: list = field(default_factory=list)

    def compile(self, circuit, network, seed):
        self.given.append(circuit)
        n, bit = circuit.num_qubits, ClassicalRegister(1, "link")
        out = QuantumCircuit(QuantumRegister(n + 2, "all"), circuit.clbits, *circuit.cregs, bit)
        for instruction in circuit.data:
            on = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
            if instruction.name in ("cx", "cp") and (on[0] - on[1]) % 2:
                self._telegate(out, instruction.operation, *on, n + on[0] % 2, n + on[1] % 2)
            else:
                out.append(instruction.operation, on, instruction.clbits)
        return DistributedCircuit(
            out,
            qpu_of=[*(qubit % 2 for qubit in range(n)), 0, 1],
            initial_layout=range(n),
            final_layout=range(n) if self.says_final_layout else None,
            details={"seed": seed},
            seconds=self.seconds,
        )

    def _telegate(self, out, gate, control, target, half, copy):
        bit = out.clbits[-1]
        out.append(epr(), [half, copy])
        out.cx(control, half)
        out.measure(half, bit)
        with out.if_test((bit, True)):
            out.x(copy)
        out.append(gate, [copy, target])
        out.h(copy)
        out.measure(copy, bit)
        if self.corrects:
            with out.if_test((bit, True)):
                out.z(control)
        out.reset([half, copy])
