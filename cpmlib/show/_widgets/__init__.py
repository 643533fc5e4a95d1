"""The upload form and the explorers. They need a live kernel and ipywidgets."""

from typing import Any

# A saved notebook keeps no widget, and JupyterLab reopens it with an error where the widget was.
WHEN_GONE = """<p class="cpm-gone" hidden>These controls were not saved. Run the cell again.</p>
<style>
.jp-OutputArea:has(.jp-OutputArea-output.jupyter-widgets) .cpm-gone { display: block; }
.jp-OutputArea:has(.cpm-gone) .jp-OutputArea-output.jupyter-widgets { display: none; }
</style>"""


def load_widgets() -> Any:
    advice = 'This needs ipywidgets 8 or later: pip install --upgrade "ipywidgets>=8.1"'
    try:
        import ipywidgets
    except ImportError as error:
        raise ImportError(advice) from error
    if int(ipywidgets.__version__.partition(".")[0]) < 8:
        raise ImportError(f"{advice}, and restart Jupyter. You have {ipywidgets.__version__}.")
    return ipywidgets


def column(children: list[Any]) -> Any:
    """Widgets one below another, which say how to get them back once their kernel is gone."""
    from IPython.display import display

    box = load_widgets().VBox(children)
    box._ipython_display_ = lambda: display(
        {"text/html": WHEN_GONE}, box._repr_mimebundle_(), raw=True
    )
    return box
