import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ABOVE = {"harness", "baselines", "analysis", "benchmarks", "conf", "hydra", "omegaconf", "pandas"}
PLACING = ("multilevel", "anneal", "exact", "static")


def stages(*names):
    return {f"partitioner.{name}" for name in names}


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("partitioner", ABOVE),
        ("analysis", {"partitioner", "baselines", "harness", "hydra"}),
        ("baselines", ABOVE - {"baselines"}),
        ("partitioner/reading", stages("circuit", *PLACING, "linking", "extraction")),
        ("partitioner/networks", stages(*PLACING, "linking", "extraction")),
        ("partitioner/circuit", stages(*PLACING, "linking", "extraction")),
        ("partitioner/multilevel", stages("anneal", "linking", "extraction")),
        ("partitioner/linking", stages(*PLACING, "extraction")),
        ("partitioner/extraction", stages(*PLACING)),
        ("partitioner/verification", stages(*PLACING, "placement", "linking", "extraction")),
    ],
)
def test_imports_follow_the_data(folder, forbidden):
    imported = set()
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
    assert imported & {"numpy", "qiskit"}
    assert not [name for name in imported for bad in forbidden if f"{name}.".startswith(f"{bad}.")]
