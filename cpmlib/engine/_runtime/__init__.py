"""What makes the physics fast: memory, lists, bit tricks, random numbers and compiling."""
