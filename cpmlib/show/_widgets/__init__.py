"""The upload form and the explorers. They need a live kernel and ipywidgets."""
