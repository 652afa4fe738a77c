"""Methods as a Python caller gives them: by a bundled name, or as objects."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from functools import cache
from typing import Any, NamedTuple

import partitioner
from ebitlab import configs
from ebitlab.cells.building import build_method, method_config
from ebitlab.cells.parcels import Parcel, method_parcel
from ebitlab.output.compiling import announce_compiling
from ebitlab.output.plain import plain
from partitioner import Compiler, InputError, LayeredCircuit, Method, Network, Result
from partitioner.api import resolve_method
from partitioner.lowering.lower import CircuitLike
from partitioner.networks.hardware import HardwareLike
from partitioner.networks.network import Limits

MethodLike = str | Method | Compiler


class Entrant(NamedTuple):
    """A method as rows record it. Without a `parcel`, it is built from its `config`."""

    name: str
    config: dict[str, Any]
    parcel: Parcel | None = None


@announce_compiling()
def partition(
    circuit: CircuitLike | LayeredCircuit,
    qpus: int | Network = 4,
    method: MethodLike | None = None,
    seed: int = 0,
    *,
    capacity: int | Iterable[int] | None = None,
    network: str | None = None,
    comm_qubits: Limits = None,
    qpu_qubits: int | Iterable[int] | None = None,
    gates_per_copy: int | None = None,
    channels: int | None = None,
    hardware: HardwareLike | None = None,
    minimise: str = "ebits",
    drop_idle: bool = False,
    ignore_barriers: bool = False,
) -> Result:
    """Spread a circuit over QPUs and count the e-bits.

    This is `partitioner.partition`, whose docstring has the arguments, and `method` may also name
    a baseline.

    >>> from ebitlab import families
    >>> partition(families.qft(qubits=4), qpus=2, method="fgp_roee").verify()
    Verification(simulated=True)
    """
    placer = build_method(_bundled(method)) if isinstance(method, str) else method
    return partitioner.partition(
        circuit,
        qpus,
        placer,
        seed,
        capacity=capacity,
        network=network,
        comm_qubits=comm_qubits,
        qpu_qubits=qpu_qubits,
        gates_per_copy=gates_per_copy,
        channels=channels,
        hardware=hardware,
        minimise=minimise,
        drop_idle=drop_idle,
        ignore_barriers=ignore_barriers,
    )


def entrants(
    methods: MethodLike | Iterable[MethodLike] | Mapping[str, MethodLike],
) -> list[Entrant]:
    if isinstance(methods, Mapping):
        return [_entrant(method)._replace(name=str(name)) for name, method in methods.items()]
    is_one = isinstance(methods, str) or hasattr(methods, "place") or hasattr(methods, "compile")
    listed: Any = methods if isinstance(methods, Iterable) and not is_one else [methods]
    found: dict[str, Entrant] = {}
    for new in map(_entrant, listed):
        old = found.setdefault(repr((new.name, new.config)), new)
        if old.parcel and new.parcel and old.parcel.code != new.parcel.code:
            raise InputError(
                f"Two different methods are called {new.name}: give a dict of names to methods."
            )
    return list(found.values())


def _entrant(method: MethodLike) -> Entrant:
    if isinstance(method, str):
        return Entrant(method, _bundled(method))
    if bundled := _as_bundled(method):
        return bundled
    parcel, config = method_parcel(resolve_method(method))
    return Entrant(type(method).__name__, config, parcel)


def _as_bundled(method: Any) -> Entrant | None:
    """An object of a bundled class, as settings of the bundled method that is most like it."""
    kind, scored = type(method), []
    target = f"{str(kind.__module__).partition('.')[0]}.{kind.__name__}"
    for name in configs.bundled("method"):
        if (usual := _bundled(name))["_target_"] == target:
            config = usual | plain(asdict(method))
            scored.append((sum(usual.get(key) != config[key] for key in config), name, config))
    return Entrant(*min(scored)[1:]) if scored else None


@cache
def _bundled(name: str) -> dict[str, Any]:
    if name not in (choices := configs.bundled("method")):
        raise InputError(f"Unknown method {name!r}: choose from {', '.join(choices)}.")
    return method_config(configs.FOLDER / "method" / f"{name}.yaml")
