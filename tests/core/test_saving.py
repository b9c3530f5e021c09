"""What happens to a learner's copies: when they are saved, and when the kit moves on."""

import copy
import json
import shlex
import shutil
from pathlib import Path

import pytest

from saekit.cli import main
from saekit.server_extension import keep_stills
from tests.lessons.reading import FOLDER, LESSONS

VIEW = {"application/vnd.jupyter.widget-view+json": {"model_id": "1"}}
FIRST_RELEASE = Path(__file__).parents[1] / "released/version_1"


def output(data, **metadata):
    return {"output_type": "display_data", "data": data, "metadata": metadata}


def test_saving_touches_only_the_kits_outputs_and_only_once():
    others = [output(VIEW | {"image/png": "A"}), {"output_type": "stream", "text": "mine"}]
    asked = {"text/markdown": "**Predict.** Which?"}
    ours = [output(VIEW | {"image/png": "B"}, saekit={}), output(VIEW | asked)]
    cells = [{"source": "notes"}, {"source": "x", "outputs": copy.deepcopy(others + ours)}]
    for _ in range(2):
        keep_stills({"type": "notebook", "content": {"cells": cells}}, path="a.ipynb")
        *kept, picture, line, question = cells[1]["outputs"]
        assert kept == others
        assert cells[0] == {"source": "notes"}
        assert (picture["data"], question["data"]) == ({"image/png": "B"}, asked)
        assert "Run All" in line["data"]["text/markdown"]


@pytest.mark.parametrize("model", [{"type": "file", "content": "text"}, {"type": "notebook"}, {}])
def test_other_files_are_saved_as_they_are(model):
    before = copy.deepcopy(model)
    keep_stills(model)
    assert model == before


def test_older_copies_are_told_of_and_one_command_brings_the_new_ones(tmp_path, capsys):
    folder = Path(shutil.copytree(FIRST_RELEASE, tmp_path / "my course"))
    mine = {file: file.read_bytes() for file in folder.glob("*.ipynb")}
    assert main(["lessons", str(folder)]) == 0
    said = capsys.readouterr().out
    assert f"newer edition of {len(mine)} of your lessons" in said

    _, *command = shlex.split(said.splitlines()[-1])
    assert main(command) == 0
    beside = Path(command[-1])
    assert beside.parent == folder
    assert all((beside / name).read_bytes() == (FOLDER / name).read_bytes() for name in LESSONS)
    assert all(file.read_bytes() == content for file, content in mine.items())

    main(["lessons", str(folder)])
    assert f"It is in {beside}" in capsys.readouterr().out


def test_a_learners_own_changes_are_not_taken_for_an_older_edition(tmp_path, capsys):
    main(["lessons", str(tmp_path)])
    worked_on = json.loads((tmp_path / LESSONS[0]).read_bytes())
    worked_on["cells"][0]["source"] = ["My notes"]
    for name, text in zip(LESSONS, [json.dumps(worked_on), "{broken", "[]"], strict=False):
        (tmp_path / name).write_text(text)
    assert main(["lessons", str(tmp_path)]) == 0
    assert "newer" not in capsys.readouterr().out
