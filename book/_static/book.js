// On a phone the theme lays a page's contents over the text, and leaves them there after a choice.
addEventListener("click", ({ target }) => {
  if (!target.closest?.(".bd-sidebar-secondary a")) return;
  for (const toggle of document.querySelectorAll("input.sidebar-toggle")) toggle.checked = false;
});
