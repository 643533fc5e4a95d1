// An address that holds a live view's settings. It is read as a stranger's: only values that the
// controls offer are taken. A rule stands after the #, where no server sees it or limits its length.

function readLink(view) {
  const query = new URLSearchParams(location.search), given = (name) => query.get(`${view.id}.${name}`);
  const among = (name, stops) => stops.find((stop) => String(stop) === given(name));
  for (const { name, stops } of view.plan.sliders) {
    if (among(name, stops) !== undefined) view.settings[name] = among(name, stops);
  }
  view.speed = among("speed", view.plan.speed.stops) ?? view.speed;
  if (/^\d{1,6}$/.test(given("round"))) view.round = Number(given("round"));
  view.erratic = view.erratic.map((cells, r) => (given(`erratic${r}`) === null ? cells
    : new Set(given(`erratic${r}`).match(/\d{1,5}/g)?.map(Number))));
}

function followHash(view) {
  const parts = new URLSearchParams(location.hash.slice(1));
  if (!parts.has(view.id)) return;
  // On a reload or Back, an address that this tab wrote may be older than the text that it has kept.
  const isOurs = history.state?.cpmlib && view.editor?.resumes;
  if (parts.has("rule") && !isOurs) view.editor?.receive(parts.get("rule"));
  requestAnimationFrame(() => view.scrollIntoView());
}

function linkTo(view) {
  const link = new URL(location.href), values = { ...view.settings, speed: view.speed, round: view.round };
  view.erratic.forEach((cells, r) => { values[`erratic${r}`] = [...cells].join("-"); });
  for (const [name, value] of Object.entries(values)) link.searchParams.set(`${view.id}.${name}`, value);
  link.hash = view.editor ? `${view.id}&${new URLSearchParams({ rule: view.editor.box.value })}` : view.id;
  return link;
}

// Where there is no clipboard, the field is at least selected. Returns which it was.
async function copied(field) {
  field.select();
  return await navigator.clipboard?.writeText(field.value).then(() => "Copied", () => null) ?? "Copy this";
}

export { copied, followHash, linkTo, readLink };
