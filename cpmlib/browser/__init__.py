"""The engine as WebAssembly, and the JavaScript that runs it and translates a page's rules."""
