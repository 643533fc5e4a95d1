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
