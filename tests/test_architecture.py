import ast
from graphlib import TopologicalSorter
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
    imported = {name for path in (ROOT / folder).rglob("*.py") for name in imports(path)}
    assert imported & {"numpy", "qiskit"}
    assert not [name for name in imported for bad in forbidden if f"{name}.".startswith(f"{bad}.")]


def test_no_modules_import_each_other_in_a_circle():
    paths = [path for path in (ROOT / "partitioner").rglob("*.py") if path.stem != "__init__"]
    graph = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): imports(path) for path in paths
    }
    assert "partitioner.networks.file" in graph["partitioner.networks.network"]
    TopologicalSorter(graph).prepare()  # raises an error that names the circle


def imports(path):
    """Those inside functions too."""
    found = set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            found.update([node.module, *(f"{node.module}.{alias.name}" for alias in node.names)])
    return found
