"""The notebooks in docs, and progress bars, in a real Jupyter kernel."""

import nbclient
import nbformat
import pytest

from tests.support import ROOT

NOTEBOOKS = sorted((ROOT / "docs").glob("*.ipynb"))


class Client(nbclient.NotebookClient):
    """Keeps what a display was updated to, which the notebook itself forgets."""

    def process_message(self, message, cell, index):
        if message["msg_type"] == "update_display_data":
            cell.metadata.setdefault("updates", []).append(message["content"]["data"]["text/html"])
        return super().process_message(message, cell, index)


def executed(notebook, folder):
    return Client(notebook, resources={"metadata": {"path": folder}}).execute()


def test_all_are_valid_and_stored_without_output():
    assert len(NOTEBOOKS) == 3
    for path in NOTEBOOKS:
        notebook = nbformat.read(path, 4)
        nbformat.validate(notebook)
        assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_without_a_warning_and_each_plot_shows_one_figure(path, tmp_path):
    for cell in executed(nbformat.read(path, 4), tmp_path).cells:
        if cell.cell_type == "code":
            assert [output.text for output in cell.outputs if output.get("name") == "stderr"] == []
            figures = sum("image/png" in output.get("data", {}) for output in cell.outputs)
            assert figures == ("viz.plot" in cell.source), cell.source


@pytest.mark.slow
def test_a_progress_bar_moves_in_its_cell_and_is_gone_at_the_end(tmp_path):
    code = """
import time
from runs.progress import progress_bar

with progress_bar("<b>Working", 4) as advance:
    advance(1)
    time.sleep(1.5)
"""
    (cell,) = executed(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), tmp_path).cells
    *_, under_way, last = cell.metadata["updates"]
    assert under_way.startswith('<progress max="100" value="25.0"></progress> &lt;b&gt;Working: 25%')
    assert last == ""
    assert [output.output_type for output in cell.outputs] == ["display_data"]


@pytest.mark.slow
def test_show_gives_each_figure_of_a_loop(tmp_path):
    code = """
import abm, viz

for kind in ("map", "sir"):
    viz.plot(abm.FastDengueModel(abm.Scenario(space={"size": 9})), kind).show()
"""
    (cell,) = executed(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), tmp_path).cells
    assert ["image/png" in output.data for output in cell.outputs] == [True, True]
