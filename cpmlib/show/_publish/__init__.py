"""Captions, tables, verdicts and a figure's data, for a notebook and for the site."""
