import nbformat
import pytest

from benchmarks.notebooks import NOTEBOOKS, executed


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_is_committed_with_its_outputs(path):
    def kinds(notebook):
        outputs = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
        return [[sorted(output.data) for output in cell if "data" in output] for cell in outputs]

    fresh = kinds(executed(path))
    assert "image/png" in str(fresh)
    assert kinds(nbformat.read(path, 4)) == fresh, "run `make notebooks`"
