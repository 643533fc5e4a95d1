"""One viewer for live runs and recordings, and the figures that a reader can run again."""
