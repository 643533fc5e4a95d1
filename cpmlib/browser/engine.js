// Runs in a worker. It does for the compiled engine what engine/run.py does in Python: it writes
// the model into a block, supplies memory, and reads the results.
//
//   memory:  | the code's constants, from address 0 | ← stack | blocks → |

const PAGE = 65536, STACK = 4 * PAGE, MOST_MEMORY = 2 ** 31;
// A browser swaps in its optimised code only between calls, so the calls are short.
const ATTEMPTS_PER_CALL = 100000;
const ACCESS = {
  float64: ["Float64", Number, 8], int64: ["BigInt64", BigInt, 8], uint64: ["BigUint64", BigInt, 8],
  uint16: ["Uint16", Number, 2], bool: ["Uint8", Number, 1],
};
const FIRST_RULE = 16;  // the code's own functions stand before it in the table
const table = new WebAssembly.Table({ element: "anyfunc", initial: FIRST_RULE }), linked = new Map();
let about, kernels, memory, firstFree, nextFree, nextRule;

// The code is an object file that no linker has seen, so this does a linker's work.
async function load(description) {
  about = description;
  const packed = Uint8Array.from(atob(about.code), (letter) => letter.charCodeAt(0));
  // Not a Blob's stream, which WebKit refuses to a worker on a page from a disk.
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  const code = await new Response(stream).arrayBuffer(), module = await WebAssembly.compile(code);
  firstFree = nextFree = (Math.ceil(code.byteLength / PAGE) + 1) * PAGE + STACK;
  // It has no maximum and is not shared: phones are reported to refuse both.
  memory = new WebAssembly.Memory({ initial: firstFree / PAGE });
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
  kernels = (await WebAssembly.instantiate(module, { env })).exports;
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

class TooWide extends RangeError {}

// The runs of a checked model from number `first` on.
class Run {
  constructor(model, seed, first, max_window = about.window.max_window) {
    const { dim, n_cells } = model, j_rows = model.j_cell_cell.length ?? 0, sites = model.start?.sites ?? [];
    // The tables that follow the cells, as in `memory.tables`.
    this.jMediumAt = wholeLines(about.at.cells + (n_cells + 1) * about.records.CELL.size);
    this.jMatrixAt = this.jMediumAt + wholeLines(8 * (n_cells + 1));
    const startAt = this.jMatrixAt + wholeLines(8 * j_rows ** 2), siteSize = about.records.SITE.size;
    this.size = this.sensesAt = startAt + wholeLines(sites.length * siteSize);
    this.block = allocate(this.size);
    new Uint8Array(memory.buffer, this.block, this.size).fill(0);
    const box = model.box ?? [], per_box = box.map((width) => 1 / width), scattered = model.start === "scattered";
    const start = { dim, n_cells, j_rows, box, per_box, scattered, seed: [seed, 0], first_run: first };
    write("PARAMETERS", this.block + about.at.parameters, { ...start, ...about.window, max_window });
    sites.forEach(([owner, ...x], i) => write("SITE", this.block + startAt + i * siteSize, { owner, x }));
    this.rules = linkRules(model);
    write("PARAMETERS", this.block + about.at.parameters, {
      start_sites: sites.length, memory_size: this.rules.memory?.memorySize ?? 0,
      ...Object.fromEntries(Object.entries(this.rules).map(([slot, { address }]) => [slot, address])),
    });
    this.obey(model);
  }

  // Take the parameters of `model`, but not its rules. A run that is under way goes on with them. `ownTau` gives
  // some cells, by index, a τ of their own.
  obey(model, ownTau = {}) {
    this.model = model;
    const { temperature, gamma, j_cell_cell, j_cell_medium, lambda_volume, lambda_shape, tau } = model;
    const { low = 0, high = 0, slope = 0, sensed_at } = tau;
    write("PARAMETERS", this.block + about.at.parameters, {
      temperature, gamma, unequal_j: Array.isArray(j_cell_cell) || Array.isArray(j_cell_medium),
      j_cell_cell: j_cell_cell.length ? 0 : j_cell_cell,
      j_cell_medium: j_cell_medium[0] ?? j_cell_medium,
      low, high, slope, sensed_at_cluster: sensed_at === "cluster",
      starts_aligned: model.start_polarity === "aligned",
    });
    const numbersAt = (offset) => new Float64Array(memory.buffer, this.block + offset);
    for (let i = 0; i < model.n_cells; i++) {
      const own = (value) => value[i] ?? value;
      numbersAt(this.jMediumAt)[i + 1] = own(j_cell_medium);
      if (j_cell_cell.length) numbersAt(this.jMatrixAt).set(j_cell_cell[i], i * model.n_cells);
      write("CELL", this.cell(i), {
        target_volume: own(model.volume), lambda_volume, lambda_shape,
        ...(this.rules.kappa ? {} : { kappa: own(model.kappa) }),
        tau: this.rules.tau ? Infinity : ownTau[i] ?? (slope ? NaN : own(tau)),
      });
    }
  }

  cell(i) { return this.block + about.at.cells + (i + 1) * about.records.CELL.size; }

  tally(name) { return read("TALLY", this.block + about.at.tally, name); }

  // Go on to the time `until`, observing every `every` MCS, into a track if there is one.
  advance(until, every, { address = 0, runs = 1, frames = 0 } = {}) {
    for (;;) {
      const status = kernels.advance(
        this.block, this.size, until, address, runs, frames, every, ATTEMPTS_PER_CALL);
      if (status === about.status.DONE) return;
      if (status === about.status.FAULT) {
        if (this.tally("fault") in about.rules.faults) throw ruleFault(this);
        throw new RangeError(about.faults[this.tally("fault")].replace("{box}", this.model.box.join(" × ")));
      }
      if (status === about.status.TOO_WIDE) {
        throw new TooWide("the cells have scattered or grown past the memory allowed for one "
          + "run. Use fewer steps or cells, or a smaller gamma to keep them together.");
      }
      if (status === about.status.NEEDS_MEMORY) {
        if (this.block + this.size === nextFree) nextFree = this.block;  // the last grows in place
        const size = wholeLines(1.125 * this.tally("needs_bytes")), block = allocate(size);
        new Uint8Array(memory.buffer).copyWithin(block, this.block, this.block + this.size);
        Object.assign(this, { block, size });
      }
    }
  }

  // Each cell's centre, polarity, memory and sites, measured from the run's origin.
  cells() {
    const origin = this.tally("origin"), from = (x) => x.map((value, k) => value - origin[k]);
    const cells = Array.from({ length: this.model.n_cells }, (_, i) => {
      const field = (name) => read("CELL", this.cell(i), name);
      const [centre, travelled, volume, polarity] = ["centre", "travelled", "volume", "polarity"].map(field);
      const memory = read("SENSES", this.block + this.sensesAt + i * about.records.SENSES.size, "memory");
      return { centre: from(centre.map((x, k) => x + travelled[k])), volume, polarity, memory, sites: [] };
    });
    const count = cells.reduce((sum, cell) => sum + cell.volume, 0), { size, fields } = about.records.SITE;
    const list = allocate(count * size);
    kernels.collect(this.block, this.size, list, count);
    const numbers = heap.doubles, owners = new Uint16Array(memory.buffer);
    for (let at = list; at < list + count * size; at += size) {  // a sheet has too many for `read`
      const x = (at + fields.x[0]) / 8;
      cells[owners[(at + fields.owner[0]) / 2] - 1].sites.push(origin.map((zero, k) => numbers[x + k] - zero));
    }
    nextFree = list;
    return cells;
  }
}

// Positions and headings of some runs, each flat in the order (runs, frames, dim).
function record({ model, seed, first, runs, steps, every }) {
  forgetAllRuns();
  const frames = Math.floor(steps / every) + 1, count = runs * frames * model.dim;
  const address = allocate(16 * count);
  new Run(model, seed, first).advance(steps, every, { address, runs, frames });
  const both = new Float64Array(memory.buffer, address, 2 * count);
  return { position: both.slice(0, count), heading: both.slice(count) };
}

// What the page may ask for. Other files add to it.
const tasks = { load, record };
let queue = Promise.resolve();
onmessage = ({ data: [task, argument] }) => {
  queue = queue.then(() => tasks[task](argument)).then(
    (result) => postMessage({ result }), (error) => postMessage({ error: error.message, name: error.name, line: error.line }));
};
