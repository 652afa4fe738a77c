import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ABOVE = {"ebitlab", "baselines", "benchmarks", "hydra", "omegaconf", "pandas"}
PLACING = ("rewriting", "multilevel", "anneal", "exact", "static")
OURS = ("placement", "communication", "scheduling", "extraction", "routing", "passes")
RUNNING = ("cells", "sweep", "library", "tracking", "commands")


def parts(*names):
    return {f"ebitlab.{name}" for name in names}


def stages(*names):
    return {f"partitioner.{name}" for name in names}


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("partitioner", ABOVE),
        ("ebitlab/analysis", {"partitioner", "baselines", "hydra", *parts(*RUNNING, "store")}),
        ("ebitlab/store", parts(*RUNNING)),
        ("ebitlab/challenge", {"baselines", *parts(*RUNNING), *stages(*PLACING, *OURS)}),
        ("ebitlab/cells", parts("sweep", "library", "tracking", "commands")),
        ("ebitlab/library", {"hydra", *parts("sweep", "commands")}),
        ("ebitlab/sweep", parts("library", "tracking", "commands")),
        ("baselines", ABOVE - {"baselines"}),
        ("partitioner/reading", stages("circuit", "lowering", *PLACING, *OURS)),
        ("partitioner/networks", stages("reading", "circuit", "lowering", *PLACING, *OURS)),
        ("partitioner/circuit", stages("lowering", *PLACING, *OURS)),
        ("partitioner/lowering", stages(*PLACING, *OURS)),
        ("partitioner/scheduling", stages("rewriting", "exact", "anneal.method", "passes")),
        (
            "partitioner/routing",
            stages("rewriting", "anneal.method", "passes", "checking"),
        ),
        ("partitioner/native", stages(*PLACING, *OURS, "checking", "verification")),
        ("partitioner/multilevel", stages("anneal", "communication", "extraction")),
        ("partitioner/anneal", stages("rewriting", "extraction", "routing")),
        ("partitioner/rewriting", stages("extraction", "routing")),
        ("partitioner/communication", stages(*PLACING, "scheduling", "extraction")),
        ("partitioner/extraction", stages(*PLACING, "scheduling", "routing")),
        ("partitioner/timing", stages(*PLACING, "communication", "scheduling", "extraction")),
        ("partitioner/distributed", stages(*PLACING, *OURS, "checking", "verification")),
        ("partitioner/checking", stages(*PLACING, *OURS, "verification")),
        ("partitioner/verification", stages(*PLACING, *OURS)),
    ],
)
def test_imports_follow_the_data(folder, forbidden):
    imported = {name for path in (ROOT / folder).rglob("*.py") for name in imports(path)}
    assert imported & {"numpy", "pandas", "qiskit", "psutil"}
    assert not [name for name in imported for bad in forbidden if f"{name}.".startswith(f"{bad}.")]


def test_no_folder_of_the_library_has_over_twenty_files():
    sizes = Counter(path.parent for path in (ROOT / "partitioner").rglob("[!_]*.py"))
    assert len(sizes) > 10
    assert not [folder for folder, size in sizes.items() if size > 20]


def test_no_modules_import_each_other_in_a_circle():
    paths = [*(ROOT / "partitioner").rglob("*.py"), *(ROOT / "ebitlab").rglob("*.py")]
    paths = [path for path in paths if path.stem != "__init__"]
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
