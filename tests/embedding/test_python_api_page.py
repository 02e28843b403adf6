"""docs/python-api.md is complete, and its examples hold."""

import inspect
import re
from dataclasses import fields
from pathlib import Path

import hsrbilevel as hb

PAGE = Path(__file__).parents[2] / "docs" / "python-api.md"
TEXT = PAGE.read_text(encoding="utf-8")


def test_the_examples_run_in_order_and_their_assertions_hold(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in re.finditer(r"```python\n(.*?)```", TEXT, re.DOTALL):
        # Blank lines in front make a traceback name the page's own line.
        exec(compile("\n" * TEXT.count("\n", 0, example.start(1)) + example[1], PAGE, "exec"), names)
    assert isinstance(names["result"], hb.Result)


def test_every_public_name_and_argument_is_on_the_page():
    public = [each for name in hb.__all__ if callable(each := getattr(hb, name)) and each is not hb.Result]
    names = [*hb.__all__, *(argument for each in public for argument in inspect.signature(each).parameters)]
    assert [name for name in names if not re.search(rf"\b{name}\b", TEXT)] == []


def test_the_page_on_results_has_every_field_of_a_result():
    text = PAGE.with_name("results.md").read_text(encoding="utf-8")
    assert [each.name for each in fields(hb.Result) if not re.search(rf"`{each.name}(\.csv)?`", text)] == []
