import re
import runpy

import pytest
import typer
from archrel.cli.app import app
from support import ROOT

PAGES = runpy.run_path(str(ROOT / "docs/generate.py"))["pages"]()


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_the_page_is_not_stale(path):
    assert path.read_text(encoding="utf-8") == PAGES[path], "Run `python docs/generate.py`."


def test_every_option_is_described():
    page = PAGES[ROOT / "docs/reference/commands.md"]
    for name, command in typer.main.get_command(app).commands.items():
        section = page.partition(f"## archrel {name}\n")[2].partition("\n## ")[0]
        for option in command.params:
            if option.param_type_name == "option" and not option.hidden:
                assert re.search(rf"^\| `{option.opts[0]}[ `].* \| \S.* \|$", section, re.M), (
                    name,
                    option.opts,
                )
