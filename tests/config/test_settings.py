from datetime import date

import pytest
from archrel.config.settings import Settings, load_settings
from archrel.errors import UsageError
from support import write


def test_paths_are_relative_to_the_file(tmp_path):
    path = write(tmp_path / "etc/archrel.toml", '[history]\npaths = "logs"\nsince = "2021-04-20"')
    history = load_settings(path).history
    assert (history.paths, history.since) == ([tmp_path / "etc/logs"], date(2021, 4, 20))


def test_the_first_path_is_looked_in_before_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "archrel.toml", '[program]\nentry = "here"')
    write(tmp_path / "runs/archrel.toml", '[program]\nentry = "there"')
    assert load_settings(None, [tmp_path / "runs"]).program.entry == "there"
    assert load_settings(None, [tmp_path / "other", tmp_path / "runs"]).program.entry == "here"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (
            '[program]\nentry = "m"\nsymbol = []',
            r":3: unknown key 'program.symbol'. Did you mean 'symbols'\?",
        ),
        ("\n[modle]\nseed = 1", r":2: unknown key 'modle'. Did you mean 'model'\?"),
        ('[model]\ntransfers = "returns"', r":2: model.transfers = 'returns': .*'call-return'"),
        ("[gates]\nmin_reliability = 95", r":2: gates.min_reliability = 95: .*less than or equal to 1"),
        ("[history]\nsince = 2021", "write a date"),
        ('[components]\nEND = ["a.c"]', "names an end of the chain"),
        ("[program\n", r"not valid TOML.*line 1"),
    ],
)
def test_a_wrong_setting_is_named_with_its_line(tmp_path, text, complaint):
    with pytest.raises(UsageError, match=complaint):
        load_settings(write(tmp_path / "archrel.toml", text))


def test_settings_survive_being_stored(tmp_path):
    text = '[components]\nb = ["b*"]\na = ["*"]\n[history]\nsince = 2021-04-20\n[resources]\nmemory = "1GB"'
    settings = load_settings(write(tmp_path / "archrel.toml", text.encode("utf-16")))
    stored = Settings.model_validate_json(settings.to_json())
    assert (stored.model_dump(), list(stored.components)) == (settings.model_dump(), ["b", "a"])
