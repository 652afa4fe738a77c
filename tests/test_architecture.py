import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ABOVE = {"harness", "baselines", "analysis", "benchmarks", "conf", "hydra", "omegaconf", "pandas"}


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("partitioner", ABOVE),
        ("analysis", {"partitioner", "baselines", "harness", "hydra"}),
        ("baselines", ABOVE - {"baselines"}),
        ("partitioner/networks", {"partitioner.extraction", "partitioner.anneal"}),
        ("partitioner/circuit", {"partitioner.multilevel", "partitioner.extraction"}),
        ("partitioner/multilevel", {"partitioner.extraction", "partitioner.anneal"}),
        ("partitioner/extraction", {"partitioner.multilevel", "partitioner.anneal"}),
        (
            "partitioner/extraction/verification",
            {
                f"partitioner.extraction.{name}"
                for name in (
                    "linking",
                    "demands",
                    "routing",
                    "schedule",
                    "slots",
                    "layout",
                    "processes",
                    "distributed",
                )
            }
            | {"partitioner.placement"},
        ),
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
    assert "numpy" in imported
    assert not [name for name in imported for bad in forbidden if f"{name}.".startswith(f"{bad}.")]
