"""From a placement to a schedule: the copies that it needs, and the qubits that hold them.

Each part of a schedule has one model:

- `Assignment`, in `placement.py`: on which QPU each operand is read, for a gate of any width.
- `Copies`, in `copies.py`: which QPUs hold a copy.
- `Pools`, in `allocation.py`: which physical qubit holds it.

A wide gate's function copies live only around it, so `reductions.py` writes their steps apart, into
room that has been left for them. The one that QPU p computes is the value `qubits + p`.

The searches have quicker estimates of their own, which only guide them. `anneal`, `resynth` and
`exact` compare their candidates by calling `insertion.py`, and the reported times are `timing/`'s.
"""
