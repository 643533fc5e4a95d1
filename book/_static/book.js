// On a phone the theme lays a page's contents over the text, and leaves them there after a choice.
addEventListener("click", ({ target }) => target.closest?.("dialog a[href^='#']")?.closest("dialog").close());

// Mark the tables that are wider than the page. Their width changes when the maths is typeset.
addEventListener("DOMContentLoaded", () => {
  for (const frame of document.querySelectorAll(".pst-scrollable-table-container")) {
    const watch = new ResizeObserver(() => requestAnimationFrame(() =>
      frame.classList.toggle("goes-on", frame.scrollWidth > frame.clientWidth + 1)));
    for (const part of [frame, ...frame.children]) watch.observe(part);
  }
});

// Paper is white, whatever the screen is.
{
  const settings = document.documentElement.dataset;
  let theme;
  addEventListener("beforeprint", () => { [theme, settings.theme] = [settings.theme, "light"]; });
  addEventListener("afterprint", () => { settings.theme = theme; });
}

// A link's target may lie in a fold, and it moves as the maths and the live views take their size.
{
  const target = () => document.getElementById(location.hash.slice(1));
  function land() {
    target()?.closest("details")?.setAttribute("open", "");
    target()?.scrollIntoView({ behavior: "instant" });
  }
  const hold = new ResizeObserver(land);  // until the reader takes over
  for (const act of ["wheel", "pointerdown", "keydown"]) addEventListener(act, () => hold.disconnect());
  addEventListener("DOMContentLoaded", () => {
    const isNewVisit = performance.getEntriesByType("navigation")[0]?.type === "navigate";
    if (target() && isNewVisit) hold.observe(document.querySelector("article"));
  });
  addEventListener("load", () => setTimeout(() => hold.disconnect(), 10000));  // a scroll bar sends no event
}

// Sphinx's search lists a page once for its title and once for its text, and shows TeX as it is.
document.addEventListener("DOMContentLoaded", () => {  // before the search begins
  if (typeof Search === "undefined") return;
  const SYMBOLS = { tau: "τ", gamma: "γ", kappa: "κ", lambda: "λ", phi: "φ", Phi: "Φ", eta: "η", pi: "π",
    sigma: "σ", alpha: "α", xi: "ξ", Delta: "Δ", infty: "∞", propto: "∝", langle: "⟨", rangle: "⟩",
    text: "", mathrm: "", mathbf: "" };
  function inPlainText(tex) {
    const plain = tex.trim().slice(2, -2).replace(/\\([a-zA-Z]+) ?/g, (all, name) => SYMBOLS[name] ?? all);
    return plain.includes("\\") ? "…" : plain.replace(/[{}]/g, "");
  }
  const withoutTeX = (html) => html.replace(/(<(?:span|div) class="(?:amsmath )?math[^>]*>)([^<]*)/g,
    (_, tag, tex) => tag + inPlainText(tex));
  const { htmlToText, _performSearch: find } = Search;
  const article = (html) => `<main role="main">${html.match(/<article[^]*<\/article>/)?.[0] ?? ""}</main>`;
  Search.htmlToText = (html, anchor) => htmlToText(withoutTeX(article(html)), anchor);
  Search._performSearch = (...terms) => find(...terms)  // the best comes last
    .filter(([page, , , isObject], k, all) => isObject || all.findLastIndex((one) => one[0] === page && !one[3]) === k)
    .map(([page, title, ...rest]) => [page, title.replace(/\\\(.*?\\\)/g, inPlainText), ...rest]);
});
