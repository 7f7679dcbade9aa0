import pytest
from archrel.config.model_file import read_model
from chains import close
from support import cli, write

GOOD = """\
start = "parser"

[components]
parser = { reliability = 0.99 }
lexer = { failure_probability = 1e-3 }

[transitions]
parser = { lexer = 3, END = 1 }
lexer = { parser = 1 }
"""


def solved(tmp_path, text):
    return cli("solve", write(tmp_path / "m.toml", text), "--json")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "lexer = 3",
            "lexr = 3",
            "m.toml:8: transitions.parser.lexr: there is no state 'lexr'. Did you mean 'lexer'?",
        ),
        ("lexer = 3", "lexer = -3", "m.toml:8: transitions.parser.lexer = -3"),
        ("lexer = 3", "lexer = nan", "m.toml:8: transitions.parser.lexer = nan"),
        ("lexer = 3", "lexer = true", "m.toml:8: transitions.parser.lexer = True"),
        ("lexer = 3", f"lexer = {10**400}", "m.toml:8: transitions.parser.lexer"),
        ("lexer = 3, END = 1", "lexer = 1e308, END = 1e308", "too large"),
        ("END = 1", "end = 1", "Did you mean 'END'?"),
        (", END = 1", "", "m.toml:8: transitions.parser: there is no way to END from 'parser', 'lexer'"),
        ("lexer = { parser = 1 }", "", "no way to END from 'lexer'"),
        (
            "lexer = { parser = 1 }",
            "lexer = { parser = 1 }\nEND = { parser = 1 }",
            "transitions.END: END can only be the target",
        ),
        ("0.99", "1.01", "m.toml:4: components.parser.reliability = 1.01"),
        (
            "reliability",
            "reliabilty",
            "m.toml:4: unknown key 'components.parser.reliabilty'. Did you mean 'reliability'?",
        ),
        ("reliability = 0.99", "", "m.toml:4: components.parser: give reliability"),
        ("0.99", "0.99, failure_probability = 0.01", "not both"),
        ("0.99", '0.99, growth = { model = "goel-okumto", a = 1, b = 1 }', "Did you mean 'goel_okumoto'?"),
        ("0.99", '0.99, growth = { model = "weibull", a = 1, b = 1 }', "exactly the parameters a, b, c"),
        ("0.99", '0.99, growth = { model = "weibull", a = 1, b = 1, c = 0.5 }', "0 or infinite"),
        ("0.99", '0.99, recovery = { failover = 1, standby = "spare" }', "there is no component 'spare'"),
        ('"parser"', '"parsr"', "m.toml:1: start.parsr: there is no state 'parsr'. Did you mean 'parser'?"),
        ('start = "parser"', "", "no run can start"),
        (
            "[transitions]",
            '[groups]\ng = { style = "parallel", members = ["lexer"] }\n[transitions]',
            "member of a group",
        ),
        (
            "[transitions]",
            "[transition_failures]\nlexer = { END = 0.1 }\n[transitions]",
            "no transition from 'lexer'",
        ),
        ("[transitions]", "[profiles.p]\nweight = 0\n[transitions]", "every weight is 0"),
        ("[transitions]", "[transitions", "not valid TOML"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_models_exit_2_with_the_place(tmp_path, old, new, message):
    outcome = solved(tmp_path, GOOD.replace(old, new))
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("row", "warned"),
    [
        ("lexer = 0.6, END = 0.2", True),
        ("lexer = 0.7425, END = 0.2475", False),
        ("lexer = 4.5, END = 1.5", False),
    ],
)
def test_rows_are_scaled_and_odd_probabilities_warn(tmp_path, row, warned):
    outcome = solved(tmp_path, GOOD.replace("lexer = 3, END = 1", row))
    assert outcome.json()["reliability"]["composite"] == close(0.99 / 4 / (1 - 0.99 * 0.999 * 3 / 4))
    assert ("m.toml:8: transitions.parser sums to 0.8" in outcome.err, bool(outcome.err)) == (warned, warned)


def test_a_component_that_is_never_reached_warns(tmp_path):
    assert "no run reaches 'lexer'" in solved(tmp_path, GOOD.replace("lexer = 3, ", "")).err


def test_a_reliability_near_one_keeps_its_digits(tmp_path):
    model = read_model(write(tmp_path / "m.toml", GOOD.replace("0.99", "0.999999999999")))
    assert model.components["parser"].failure_probability == 1e-12


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_from_windows(tmp_path, encoding):
    assert (
        solved(tmp_path, GOOD.replace("\n", "\r\n").encode(encoding)).json() == solved(tmp_path, GOOD).json()
    )


def test_a_missing_file(tmp_path):
    outcome = cli("solve", tmp_path / "none.toml")
    assert (outcome.status, "none.toml" in outcome.err) == (2, True)
