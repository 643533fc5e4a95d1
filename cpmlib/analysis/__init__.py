"""From tracks to numbers with intervals: correlations and fits."""
