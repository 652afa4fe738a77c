"""Redraw the pictures in docs/: `python -m benchmarks.pictures`."""

from pathlib import Path
from typing import Any

from ebitlab import Reproduction, read_results
from ebitlab.analysis.figures.style import rendered
from ebitlab.configs import DEVICES, REFERENCE
from ebitlab.families import cp_fraction, grover, qft
from partitioner import Network, draw_hypergraph, partition

DOCS = Path(__file__).parents[1] / "docs"


def main() -> None:
    partition(qft(8), qpus=2, qpu_qubits=5).draw().savefig(DOCS / "placement.png")  # the README's
    draw_hypergraph(cp_fraction(qubits=8, fraction=0.5, depth=16, seed=2)).savefig(
        DOCS / "hypergraph.png"
    )
    partition(grover(9), qpus=3, capacity=3).draw().savefig(DOCS / "wide.png")
    settings: dict[str, Any] = {"comm_qubits": 3, "hardware": "trapped_ions", "minimise": "time"}
    partition(qft(16), qpus=3, **settings).draw_timeline().savefig(DOCS / "timeline.png")
    chips = Network.from_file(DEVICES["grid_chips"])
    partition(qft(32), chips).draw_device().savefig(DOCS / "device.png", dpi=100)
    rows = read_results(REFERENCE)
    price = Reproduction(rows).plot("overall_price")
    (DOCS / "price.png").write_bytes(rendered(price, "png", dpi=120))


if __name__ == "__main__":
    main()
