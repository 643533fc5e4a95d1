// Answers the page, one question after another. See `Helper` in page.js.

import { record } from "./engine.js";
import { load } from "./machine.js";

// Each of the `modules` exports more `tasks` that the page may ask for.
function serve(modules) {
  const tasks = Object.assign({ load, record }, ...modules.map((module) => module.tasks));
  let queue = Promise.resolve();
  self.onmessage = ({ data: [task, argument] }) => {
    queue = queue.then(() => tasks[task](argument)).then(
      (result) => postMessage({ result }),
      ({ message, name, line }) => postMessage({ error: message, name, line }),
    );
  };
}

export { serve };
