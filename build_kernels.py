"""Compile every kernel for a baseline processor, for the wheel: `python build_kernels.py FOLDER`.

A kernel is compiled for the types that it is called with, so this uses each feature on a small
circuit. What the cache has from an earlier build is not compiled again.
"""

import os
import sys
import warnings
from pathlib import Path

from llvmlite import binding

# x86-64-v3: Intel from 2013, AMD from 2015.
_V3 = (
    *("cmov", "cx8", "fxsr", "mmx", "sse", "sse2"),
    *("crc32", "cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3"),
    *("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"),
)


def baseline() -> dict[str, str]:
    """Numba's settings. The kernels are run here, so this processor must be able to."""
    try:
        has = binding.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell on every platform
        has = {}
    if all(has.get(feature) for feature in _V3):
        features = ",".join(f"+{feature}" for feature in ("64bit", *_V3))
        return {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": features}
    return {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}


def use_every_kernel() -> None:
    from ebitlab import Anneal, Network, Resynth, families, partition
    from ebitlab.challenge import judging

    resynth, anneal = Resynth(effort=0.02), Anneal(effort=0.02)
    for circuit in (families.uccsd(6), families.grover(8)):
        partition(circuit, 2, resynth).verify()
    circuit, link = families.qv(8), [{"between": (0, 1), "ports": (5, 0)}]
    for method in ("mlfm_r", "fgp_roee"):
        partition(circuit, 2, method).verify()
    for network in (
        Network([3] * 3, "line"),
        Network([3] * 3, "line", comm_qubits=2),
        *(Network.from_chips(["grid 2x3"] * 2, link, spare) for spare in (1, 2)),
    ):
        for goal in ("ebits", "time", "error"):
            result = partition(circuit, network, anneal, hardware="trapped_ions", minimise=goal)
            result.verify()
            result.timing()
    judging.warm_up()


def main(folder: str) -> None:
    os.environ.update(baseline())  # Numba reads these as it is imported
    from ebitlab.output.compiling import announce_compiling
    from partitioner.compiled.bundle import write_bundle
    from partitioner.compiled.dispatchers import KERNELS

    with announce_compiling(), warnings.catch_warnings(action="ignore"):
        use_every_kernel()
    write_bundle([file for kernel in KERNELS for file in kernel.files()], Path(folder))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
