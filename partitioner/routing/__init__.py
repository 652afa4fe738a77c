"""Fitting a distributed circuit to chips: its first layout, and SWAPs for couplers and ports.

It starts from extracted instructions, and so knows nothing of the protocol but where a pair and a
reset are.

1. `choosing.py`, with `pinning.py` for a single spare qubit, gives an unrouted `Layout` for each
   placement.
2. `virtual.py` renames its qubits: one for each input qubit, and for each half of a pair.
3. `tasks.py` says what waits for what.
4. `search.py` gives a `Route`: a first layout, and steps that are tasks or SWAPs.
5. `routed.py` and `native.py` write a `Routed` or a `Native`. Like `Layout`, each is an
   `Allocation` with its own `parts_of`, from which the circuit, the file, the programs and the
   timeline are made.
"""
