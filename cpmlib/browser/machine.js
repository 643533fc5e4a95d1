// The compiled engine in a worker: its code, its memory, and the records that lie there.
//
//   memory:  | the code's constants, from address 0 | ← stack | blocks → |

const PAGE = 65536, STACK = 4 * PAGE, MOST_MEMORY = 2 ** 31;
const ACCESS = {
  float64: ["Float64", Number, 8], int64: ["BigInt64", BigInt, 8], uint64: ["BigUint64", BigInt, 8],
  uint16: ["Uint16", Number, 2], bool: ["Uint8", Number, 1],
};
const FIRST_RULE = 16;  // the code's own functions stand before it in the table
const table = new WebAssembly.Table({ element: "anyfunc", initial: FIRST_RULE });
const linked = new Map();  // for each model, its rules in the table
// `load` fills these: what Python tells of the engine, and its functions.
const about = {}, kernels = {};
// The memory, and views of it, which `allocate` renews.
const heap = { memory: null, doubles: null, words: null };
let memory, firstFree, nextFree, nextRule;

// The code is an object file that no linker has seen, so this does a linker's work.
async function load(description) {
  Object.assign(about, description);
  const packed = Uint8Array.from(atob(about.code), (letter) => letter.charCodeAt(0));
  // Not a Blob's stream, which WebKit refuses to a worker on a page from a disk.
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  const code = await new Response(stream).arrayBuffer(), module = await WebAssembly.compile(code);
  firstFree = nextFree = (Math.ceil(code.byteLength / PAGE) + 1) * PAGE + STACK;
  // It has no maximum and is not shared: phones are reported to refuse both.
  memory = heap.memory = new WebAssembly.Memory({ initial: firstFree / PAGE });
  const env = {
    exp2: (x) => 2 ** x,
    __linear_memory: memory,
    __stack_pointer: new WebAssembly.Global({ value: "i32", mutable: true }, firstFree),
    __indirect_function_table: table,
  };
  for (const { name, kind } of WebAssembly.Module.imports(module)) {
    // Math has C's other names. What is left over is numba's way to raise a Python exception.
    const absent = () => { throw new Error(`the engine called ${name}, which a page lacks`); };
    if (kind === "function") env[name] ??= Math[name] ?? absent;
  }
  Object.assign(kernels, (await WebAssembly.instantiate(module, { env })).exports);
}

const wholeLines = (bytes) => Math.ceil(bytes / about.line) * about.line;

function forgetAllRuns() {
  [nextFree, nextRule] = [firstFree, FIRST_RULE];
  linked.clear();
}

// The address of `bytes` free bytes, which are not cleared.
function allocate(bytes) {
  const address = nextFree, end = address + wholeLines(bytes);
  try {
    if (end > MOST_MEMORY) throw new RangeError();
    memory.grow(Math.max(0, Math.ceil((end - memory.buffer.byteLength) / PAGE)));
  } catch {
    throw new RangeError(`the cells need ${Math.ceil(end / 1e6)} MB, more than this browser gives`);
  }
  nextFree = end;
  Object.assign(heap, { doubles: new Float64Array(memory.buffer), words: new Int32Array(memory.buffer) });
  return address;
}

const isLast = (end) => end === nextFree;

// Give back all that was allocated from this address on.
function release(address) {
  nextFree = address;
}

// The address by which the engine can call a function of WebAssembly.
function addToTable(callee) {
  if (nextRule === table.length) table.grow(1);
  table.set(nextRule, callee);
  return nextRule++;
}

const wholeAt = (address) => (heap.words[address >> 2] >>> 0) + 2 ** 32 * heap.words[(address >> 2) + 1];

function read(kind, address, name) {
  const [offset, type, length] = about.records[kind].fields[name], [access, , size] = ACCESS[type];
  const view = new DataView(memory.buffer, address + offset);
  const value = (_, i) => Number(view[`get${access}`](i * size, true));
  return length ? Array.from({ length }, value) : value(null, 0);
}

function write(kind, address, values) {
  for (const [name, value] of Object.entries(values)) {
    const [offset, type] = about.records[kind].fields[name], [access, convert, size] = ACCESS[type];
    const view = new DataView(memory.buffer, address + offset);
    [value].flat().forEach((item, i) => view[`set${access}`](i * size, convert(item), true));
  }
}

export {
  about, addToTable, allocate, forgetAllRuns, heap, isLast, kernels, linked, load, read, release,
  wholeAt, wholeLines, write,
};
