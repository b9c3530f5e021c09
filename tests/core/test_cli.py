import subprocess
import sys
from pathlib import Path

import pytest

import saekit as sk
from saekit.cli import main
from saekit.tools.cli.lab import lab_arguments
from tests.lessons.reading import FOLDER, LESSONS


def test_lessons_are_copied_whole(tmp_path):
    target = tmp_path / "new" / "my course"
    done = subprocess.run(
        [sys.executable, "-m", "saekit", "lessons", target], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert sorted(path.name for path in target.iterdir()) == LESSONS
    assert all((target / name).read_bytes() == (FOLDER / name).read_bytes() for name in LESSONS)


def test_nothing_of_a_learners_is_overwritten(tmp_path, capsys):
    (tmp_path / LESSONS[0]).write_text("my work")
    (tmp_path / LESSONS[1]).write_text("")
    (tmp_path / LESSONS[2]).symlink_to(tmp_path / "elsewhere")
    assert main(["lessons", str(tmp_path)]) == 0
    assert [(tmp_path / name).read_text() for name in LESSONS[:2]] == ["my work", ""]
    assert not (tmp_path / "elsewhere").exists()
    assert f"Copied {len(LESSONS) - 3} lessons" in capsys.readouterr().out


@pytest.mark.parametrize(("folder", "words"), [("file", "is a file"), ("file/sub", "Cannot write")])
def test_an_unusable_folder_gets_one_line(tmp_path, capsys, folder, words):
    (tmp_path / "file").write_text("mine")
    assert main(["lab", str(tmp_path / folder)]) == 2
    assert words in capsys.readouterr().err
    assert (tmp_path / "file").read_text() == "mine"


def test_jupyters_options_belong_after_the_dashes(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["lab", "--no-browser"])
    assert "go after --" in capsys.readouterr().err


def test_the_lab_is_told_only_where_to_open_and_the_user_has_the_last_word(tmp_path):
    assert lab_arguments(tmp_path, ["--port", "9"]) == [
        f"--ServerApp.root_dir={tmp_path.resolve()}",
        "--LabApp.default_url=/lab/tree/00_start_here.ipynb",
        "--port",
        "9",
    ]
    own = ["--notebook-dir=x", "--LabApp.default_url", "/lab"]
    assert lab_arguments(Path("course"), own) == own


def test_estimate_prints_every_warning_and_no_hint_for_programmers(tmp_path, capsys):
    # Noisy areas that agree exactly, and a precise one that is pulled all the way to them.
    path = tmp_path / "in.csv"
    rows = [f"A{d},10,2,1000" for d in range(300)]
    path.write_text("\n".join(["area,mean,se,n", *rows, "Odd,16,0.5,1000"]))
    with pytest.warns(sk.DegenerateDataWarning, match="is negative.*See also.*moves by over"):
        sk.composite(sk.read_estimates(path))

    assert main(["estimate", str(path)]) == 0
    remarks = capsys.readouterr().err.partition("Cautions:")[0]
    assert "between-area variance is negative" in remarks
    assert "'Odd', more than sampling error can explain" in remarks
    assert "See also" not in remarks
    assert "on_negative" not in remarks
