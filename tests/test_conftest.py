"""What the tests share stays shared. Otherwise they would only grow slow."""

from ci_explain.analysis import Analysis
from ci_explain.render.pages import Pages
from ci_explain.render.sandbox import PlainDataSandbox
from tests.helpers import towns


def test_a_template_is_compiled_only_once(tmp_path, monkeypatch):
    explainer = Analysis.open(towns(tmp_path)).explainer()
    style = Pages(explainer).print_style
    monkeypatch.setattr(PlainDataSandbox, "_parse", None)
    assert Pages(explainer).print_style == style
