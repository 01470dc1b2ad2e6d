// Joins the page's parts: the data of map_data.cpp, the drawing, the search, the orders and the alternatives.

// About as many rows of orders as fit beside the drawing.
const MAX_UNFOLDED_ROWS = 20;
// The zoom of one click on a button. A larger step needs fewer clicks, but makes it easier to lose one's place.
const ZOOM_STEP = 1.6;

const byId = (id) => document.getElementById(id);
const all = (selector) => document.querySelectorAll(selector);
const data = JSON.parse(byId("data").textContent);

const buses = data.buses.map(([x, y, number, name, firstIsland, kv, loadMw, generationMw]) => (
  { x, y, number, name, firstIsland, kv, loadMw, generationMw, left: 0, top: 0 }
));
const branches = data.branches.map(([from, to, kind, ratingMva, label]) => (
  { from: buses[from], to: buses[to], kind, ratingMva, label: label ?? `${buses[from].number}-${buses[to].number}` }
));
const colourOf = (island) => data.colours[island + 1];
const grid = { buses, branches, colourOf, size: data.size, spacing: data.spacing };

function setMapState(mapState) {
  for (const bus of buses)
    Object.assign(bus, { island: bus.firstIsland, shedMw: 0, hasTrippedUnit: false, isDark: false });
  for (const branch of branches) branch.state = CLOSED;
  for (const [bus, island] of mapState.moved) buses[bus].island = island;
  for (const [bus, mw] of mapState.shedMw) buses[bus].shedMw = mw;
  for (const bus of mapState.trippedUnits) buses[bus].hasTrippedUnit = true;
  for (const bus of mapState.dark) buses[bus].isDark = true;
  for (const [branch, state, x, y] of mapState.opened) Object.assign(branches[branch], { state, cross: { x, y } });
  const faults = mapState.faults.map((bus) => buses[bus]);
  Object.assign(grid, { isSplit: mapState.isSplit, badges: mapState.badges, faults });
}

function factsOf(item) {
  const amount = (value, unit) => `${value.toLocaleString("en", { maximumFractionDigits: 1 })} ${unit}`;
  if (item.from) {
    return [
      `${["Line", "Transformer", "Switch"][item.kind]} ${item.label}`,
      item.from.name && item.to.name && `${item.from.name} – ${item.to.name}`,
      ["closed", "tripped", "already open"][item.state],
      item.ratingMva > 0 && `rated ${amount(item.ratingMva, "MVA")}`,
    ].filter(Boolean);
  }
  return [
    `Bus ${item.number} ${item.name}`.trim(),
    item.island >= 0 && `${grid.isSplit ? "island" : "group"} ${item.island + 1}`,
    item.kv > 0 && amount(item.kv, "kV"),
    item.generationMw !== null && `generation ${amount(item.generationMw, "MW")}`,
    item.hasTrippedUnit && "unit tripped",
    item.loadMw !== 0 && `load ${amount(item.loadMw, "MW")}`,
    item.shedMw > 0 && `shed ${amount(item.shedMw, "MW")}`,
    item.isDark && "goes dark",
  ].filter(Boolean);
}

const map = new GridMap(byId("map"), grid, (item) => factsOf(item).join("\n"));
const legend = byId("map").appendChild(Object.assign(document.createElement("div"), { className: "legend" }));

function drawLegend() {
  const isUsed = {
    generator: true,
    load: true,
    "tripped branch": branches.some(({ state }) => state === TRIPPED),
    "tripped unit": buses.some(({ hasTrippedUnit }) => hasTrippedUnit),
    "already open": branches.some(({ state }) => state === OUTAGE),
    "load shed": buses.some(({ shedMw }) => shedMw > 0),
    "dark bus": buses.some(({ isDark }) => isDark),
    fault: grid.faults.length > 0,
  };
  legend.replaceChildren();
  for (const name of Object.keys(symbols).filter((key) => isUsed[key])) {
    const sample = Object.assign(document.createElement("canvas"), { width: 48, height: 48 });
    const context = sample.getContext("2d");
    context.scale(2, 2);
    symbols[name](context, name === "fault" ? { left: 8, top: 23 } : { left: 12, top: 12 }, 4, grid.colourOf(-1));
    legend.appendChild(document.createElement("span")).append(sample, name);
  }
}

function clearHighlight() {
  map.highlight = null;
  for (const row of all("[data-bus].chosen, [data-branch].chosen")) row.classList.remove("chosen");
  byId("status").textContent = "Zoom, drag, point at anything for its figures, or choose an order.";
}

function show(item, remark = "") {
  clearHighlight();
  map.show(item.from ?? item, item.to ?? item);
  byId("status").textContent = factsOf(item).join(" · ") + remark;
}

function showResult(index) {
  for (const part of all("[data-outcome]")) part.hidden = Number(part.dataset.outcome) !== index;
  for (const part of all("[data-choice]")) part.classList.toggle("chosen", Number(part.dataset.choice) === index);
  if (byId("chooser")) byId("chooser").selectedIndex = index;
  setMapState(data.scenes[index]);
  clearHighlight();
  drawLegend();
  map.draw();
}

let matchIndex = 0;

function busesMatching(query) {
  const shown = buses.filter(({ number }) => number !== null && query !== "");
  const exact = shown.filter((bus) => String(bus.number) === query || bus.name.toLowerCase() === query);
  return [...new Set([...exact, ...shown.filter((bus) => bus.name.toLowerCase().includes(query))])];
}

function searchBuses() {
  const query = byId("search").value.trim().toLowerCase();
  const matches = busesMatching(query);
  if (matches.length > 0) {
    const place = matchIndex % matches.length;
    show(matches[place], matches.length > 1 ? ` (${place + 1} of ${matches.length}; Enter for the next)` : "");
    return;
  }
  clearHighlight();
  map.draw();
  if (query !== "") byId("status").textContent = "No bus has that number or name.";
}

function activateTarget({ target }) {
  const part = target.closest("[data-choice], [data-bus], [data-branch]");
  if (!part) return;
  const { choice, bus, branch } = part.dataset;
  if (choice !== undefined) {
    showResult(Number(choice));
    return scrollTo({ top: 0, behavior: "smooth" });
  }
  show(bus !== undefined ? buses[bus] : branches[branch]);
  part.classList.add("chosen");
  byId("map").scrollIntoView({ block: "nearest" });
}

// Where the lists of orders are long, one is open at a time.
function foldLongOrders(sheet) {
  if (sheet.querySelectorAll("tr").length <= MAX_UNFOLDED_ROWS) return;
  const lists = [...sheet.querySelectorAll("details")];
  const foldOthers = (kept) => lists.filter((list) => list !== kept).forEach((list) => (list.open = false));
  for (const list of lists) list.firstChild.addEventListener("click", () => foldOthers(list));
  foldOthers(lists[0]);
}

function bindViewButton(button, change) {
  byId(button).addEventListener("click", () => {
    change(map.view);
    map.draw();
  });
}

bindViewButton("zoom-in", (view) => view.zoomAt(ZOOM_STEP));
bindViewButton("zoom-out", (view) => view.zoomAt(1 / ZOOM_STEP));
bindViewButton("zoom-all", (view) => {
  view.reset();
  clearHighlight();
});
byId("search").addEventListener("input", () => {
  matchIndex = 0;
  searchBuses();
});
byId("tools").addEventListener("submit", (event) => {
  event.preventDefault();
  matchIndex++;
  searchBuses();
});
byId("chooser")?.addEventListener("change", ({ target }) => showResult(target.selectedIndex));
addEventListener("click", activateTarget);
addEventListener("keydown", (event) => event.key === "Enter" && activateTarget(event));
addEventListener("beforeprint", () => all("details").forEach((part) => (part.open = true)));
all(".orders > div").forEach(foldLongOrders);
byId("tools").hidden = false;
showResult(0);
