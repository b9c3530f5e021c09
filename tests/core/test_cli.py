import os
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import saekit as sk
from saekit.cli import main
from saekit.cli.estimate import command_with
from saekit.cli.lab import lab_arguments
from tests.lessons.reading import FOLDER, LESSONS


def contents(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def test_lessons_are_copied_whole(tmp_path):
    target = tmp_path / "new" / "my course"
    done = subprocess.run(
        [sys.executable, "-m", "saekit", "lessons", target], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    names = [*LESSONS, "formulas.md", "glossary.md"]
    assert contents(target) == {name: (FOLDER / name).read_bytes() for name in names}


def test_the_links_of_the_sheets_work_in_a_learners_folder(tmp_path):
    assert main(["lessons", str(tmp_path)]) == 0
    text = "".join(sheet.read_text("utf-8") for sheet in tmp_path.glob("*.md"))
    links = set(re.findall(r"\]\(([^)#]+)", text))
    assert {"formulas.md", "glossary.md", LESSONS[0]} <= links <= set(contents(tmp_path))


def test_nothing_of_a_learners_is_overwritten(tmp_path, capsys):
    (tmp_path / LESSONS[0]).write_text("my work")
    (tmp_path / LESSONS[1]).write_text("")
    (tmp_path / LESSONS[2]).symlink_to(tmp_path / "elsewhere")
    (tmp_path / "glossary.md").write_text("my terms")
    assert main(["lessons", str(tmp_path)]) == 0
    assert (tmp_path / "glossary.md").read_text() == "my terms"
    assert [(tmp_path / name).read_text() for name in LESSONS[:2]] == ["my work", ""]
    assert not (tmp_path / "elsewhere").exists()
    assert f"Copied {len(LESSONS) - 3} lessons" in capsys.readouterr().out


@pytest.fixture
def small_pack(tmp_path, monkeypatch):
    """A pack with folders and litter, in place of the kit's. The command runs beside it."""
    for name in ["README.md", "a/b/c.ipynb", "a/d.py", "a/__pycache__/d.pyc"]:
        path = tmp_path / "kit/pack" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(name)
    monkeypatch.setattr("saekit.cli.lesson_copies.files", lambda _: tmp_path / "kit")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("small_pack")
def test_the_pack_is_copied_with_its_folders_and_overwrites_nothing(capsys):
    mine = Path("saekit-pack/a/d.py")
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    assert main(["pack"]) == 0
    expected = {"README.md": b"README.md", "a/b/c.ipynb": b"a/b/c.ipynb", "a/d.py": b"mine"}
    assert contents(Path("saekit-pack")) == expected
    assert "Copied 2 files to saekit-pack. Left 1 already there" in capsys.readouterr().out


@pytest.mark.usefixtures("small_pack")
def test_a_file_in_the_way_of_the_packs_folder_is_named_and_kept(capsys):
    Path("a").write_text("mine")
    assert main(["pack", "."]) == 2
    assert f"Cannot write to {Path('a/b')}" in capsys.readouterr().err
    assert Path("a").read_text() == "mine"


@pytest.mark.parametrize("command", ["lab", "pack"])
@pytest.mark.parametrize(("folder", "words"), [("file", "is a file"), ("file/sub", "Cannot write")])
def test_an_unusable_folder_gets_one_line(tmp_path, capsys, command, folder, words):
    (tmp_path / "file").write_text("mine")
    assert main([command, str(tmp_path / folder)]) == 2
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

    assert main(["estimate", str(path), "--method", "composite"]) == 0
    remarks = capsys.readouterr().err.partition("Cautions:")[0]
    assert "between-area variance is negative" in remarks
    assert "'Odd', more than sampling error can explain" in remarks
    assert "See also" not in remarks
    assert "on_negative" not in remarks


def test_a_console_that_cannot_show_a_folders_name(tmp_path):
    command = [sys.executable, "-m", "saekit", "lessons", str(tmp_path / "Łódź")]
    subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, check=True)
    assert len([*(tmp_path / "Łódź").glob("*.ipynb")]) > 10


def test_a_command_to_try_is_quoted_for_windows(monkeypatch):
    monkeypatch.setattr("saekit.cli.estimate.os", SimpleNamespace(name="nt"))
    said = command_with(["estimate", r"C:\data\t.csv"], {"estimate": "Poor, all ages"})
    assert said == r'saekit estimate C:\data\t.csv --estimate "Poor, all ages"'
