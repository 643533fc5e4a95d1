"""The upload form and the explorers. They need a live kernel and ipywidgets."""

from typing import Any


def load_widgets() -> Any:
    advice = 'This needs ipywidgets 8 or later: pip install --upgrade "ipywidgets>=8.1"'
    try:
        import ipywidgets
    except ImportError as error:
        raise ImportError(advice) from error
    if int(ipywidgets.__version__.partition(".")[0]) < 8:
        raise ImportError(f"{advice}, and restart Jupyter. You have {ipywidgets.__version__}.")
    return ipywidgets
