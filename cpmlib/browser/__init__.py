"""The engine as WebAssembly, and the little JavaScript that calls it. There is no physics here."""
