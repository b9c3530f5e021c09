import pytest
from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from saekit.widgets import EXPLORERS


@pytest.fixture
def magic(tmp_path):
    config = Config({"HistoryManager": {"enabled": False}})
    shell = InteractiveShell(config=config, ipython_dir=str(tmp_path))
    shell.run_line_magic("load_ext", "saekit.widgets")
    yield lambda line: shell.run_line_magic("saekit", line)
    shell.cleanup()


def test_it_lists_every_explorer(magic, capsys):
    magic("")
    listed = [line.split()[0] for line in capsys.readouterr().out.splitlines() if line]
    assert listed[:-1] == list(EXPLORERS)


@pytest.mark.parametrize("spelling", ["MseCurve", " mse_curve "])
def test_it_shows_one(magic, spelling):
    assert isinstance(magic(spelling), EXPLORERS["MseCurve"])


def test_an_unknown_name_gets_a_suggestion(magic):
    with pytest.raises(UsageError, match="did you mean 'Weights'"):
        magic("Wieghts")
