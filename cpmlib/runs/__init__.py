"""Running the engine: one run or many, in batches, on threads or executors, with checkpoints."""
