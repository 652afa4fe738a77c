"""Braket's part of the tests, for an interpreter that has Braket: JSON in, JSON out."""

import json
import random
import sys


def exports(seeds):
    """Random circuits of every gate, as text and as their unitary."""
    import numpy as np
    from braket.circuits import Circuit, FreeParameter
    from scipy.stats import unitary_group

    shapes = {
        (1, 0): "i x y z h s si t ti v vi",
        (1, 1): "rx ry rz phaseshift gpi gpi2",
        (1, 2): "prx",
        (1, 3): "u",
        (2, 0): "cnot cy cz cv swap iswap ecr",
        (2, 1): "cphaseshift cphaseshift00 cphaseshift01 cphaseshift10 xx yy zz xy pswap",
        (2, 3): "ms",
        (3, 0): "ccnot cswap",
    }
    gates = [(name, *shape) for shape, names in shapes.items() for name in names.split()]
    for seed in seeds:
        rng, circuit = random.Random(seed), Circuit().h(range(4))
        for name, width, count in rng.sample(gates, len(gates)):
            qubits, angles = rng.sample(range(4), 4), [rng.uniform(-4, 4) for _ in range(count)]
            modifiers = {"power": rng.choice([1, 1, 1, -1, 2, 3])}
            if rng.random() < 0.4 and name != "cswap":
                controls = qubits[width : width + 2]
                # `to_unitary` reverses mixed states, unlike the text and the simulator.
                states = [rng.randint(0, 1)] * len(controls)
                if name[0] != "c":
                    modifiers |= {"control": controls, "control_state": states}
            getattr(circuit, name)(*qubits[:width], *angles, **modifiers)
        circuit.x(0, power=0.3).swap(1, 2, power=0.5).gphase(0.2).rx(1, 2 * FreeParameter("tau"))
        circuit.unitary(matrix=unitary_group.rvs(4, random_state=seed), targets=[3, 1])
        matrix = np.asarray(circuit.make_bound_circuit({"tau": 0.4}).to_unitary())
        yield circuit.to_ir("OPENQASM").source, matrix.real.tolist(), matrix.imag.tolist()


def states(programs):
    """What the local simulator makes of each program, or None if it cannot take it."""
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    for text in programs:
        try:
            program = Program(source=f"{text}\n#pragma braket result state_vector\n")
            vector = LocalSimulator().run(program, shots=0).result().values[0]
            yield vector.real.tolist(), vector.imag.tolist()
        except Exception:
            yield None


if __name__ == "__main__":
    json.dump(
        list({"exports": exports, "states": states}[sys.argv[1]](json.load(sys.stdin))), sys.stdout
    )
