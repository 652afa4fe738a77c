import re

import nbformat
import pytest

import ebitlab
from benchmarks.notebooks import NOTEBOOKS, executed


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
@pytest.mark.slow
def test_a_notebook_runs_and_is_committed_with_its_outputs(path):
    def kinds(notebook):
        outputs = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
        return [[sorted(output.data) for output in cell if "data" in output] for cell in outputs]

    fresh = kinds(executed(path))
    assert "image/png" in str(fresh)
    assert kinds(nbformat.read(path, 4)) == fresh, "run `make notebooks`"


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_uses_only_the_public_api(path):
    cells = nbformat.read(path, 4).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    assert {*re.findall(r"\bebitlab\.(\w+)", code)} <= {*ebitlab.__all__}
    assert not re.findall(r"(?:from|import) (?:analysis|harness|partitioner|baselines)", code)


@pytest.mark.slow
def test_a_study_in_a_notebook_draws_a_progress_bar(tmp_path):
    cell = "import ebitlab\nebitlab.benchmark(ebitlab.families.qft(4), 'naive', 2, 3).status"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell)])
    nbformat.write(notebook, tmp_path / "study.ipynb")
    outputs = executed(tmp_path / "study.ipynb").cells[0].outputs
    assert re.search(r"100%\|.*\| 3/3", "".join(output.get("text", "") for output in outputs))
