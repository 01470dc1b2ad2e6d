// Joins the page's parts: the data of map_data.cpp, the drawing, the search, the orders and the alternatives.

const MOST_UNFOLDED_ROWS = 20;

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

function setScene(scene) {
  for (const bus of buses) Object.assign(bus, { island: bus.firstIsland, shedMw: 0 });
  for (const branch of branches) branch.state = CLOSED;
  for (const [bus, island] of scene.moved) buses[bus].island = island;
  for (const [bus, mw] of scene.shedMw) buses[bus].shedMw = mw;
  for (const [branch, state, x, y] of scene.opened) Object.assign(branches[branch], { state, cross: { x, y } });
  Object.assign(grid, { isSplit: scene.isSplit, badges: scene.badges, faults: scene.faults.map((bus) => buses[bus]) });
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
    item.loadMw !== 0 && `load ${amount(item.loadMw, "MW")}`,
    item.shedMw > 0 && `shed ${amount(item.shedMw, "MW")}`,
  ].filter(Boolean);
}

const map = new GridMap(byId("map"), grid, (item) => factsOf(item).join("\n"));
const legend = byId("map").appendChild(Object.assign(document.createElement("div"), { className: "legend" }));

function drawLegend() {
  const isUsed = {
    generator: true,
    load: true,
    "tripped branch": branches.some(({ state }) => state === TRIPPED),
    "already open": branches.some(({ state }) => state === OUTAGE),
    "load shed": buses.some(({ shedMw }) => shedMw > 0),
    fault: grid.faults.length > 0,
  };
  legend.replaceChildren();
  for (const name of Object.keys(symbols).filter((key) => isUsed[key])) {
    const sample = Object.assign(document.createElement("canvas"), { width: 48, height: 48 });
    const pen = sample.getContext("2d");
    pen.scale(2, 2);
    symbols[name](pen, name === "fault" ? { left: 8, top: 23 } : { left: 12, top: 12 }, 4, grid.colourOf(-1));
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

function choose(outcome) {
  for (const part of all("[data-outcome]")) part.hidden = Number(part.dataset.outcome) !== outcome;
  for (const part of all("[data-choice]")) part.classList.toggle("chosen", Number(part.dataset.choice) === outcome);
  if (byId("chooser")) byId("chooser").selectedIndex = outcome;
  setScene(data.scenes[outcome]);
  clearHighlight();
  drawLegend();
  map.draw();
}

let matchPlace = 0;

function busesMatching(sought) {
  const shown = buses.filter(({ number }) => number !== null && sought !== "");
  const exact = shown.filter((bus) => String(bus.number) === sought || bus.name.toLowerCase() === sought);
  return [...new Set([...exact, ...shown.filter((bus) => bus.name.toLowerCase().includes(sought))])];
}

function find() {
  const sought = byId("search").value.trim().toLowerCase();
  const matches = busesMatching(sought);
  if (matches.length > 0) {
    const place = matchPlace % matches.length;
    show(matches[place], matches.length > 1 ? ` (${place + 1} of ${matches.length}; Enter for the next)` : "");
    return;
  }
  clearHighlight();
  map.draw();
  if (sought !== "") byId("status").textContent = "No bus has that number or name.";
}

function activate({ target }) {
  const part = target.closest("[data-choice], [data-bus], [data-branch]");
  if (!part) return;
  const { choice, bus, branch } = part.dataset;
  if (choice !== undefined) {
    choose(Number(choice));
    return scrollTo({ top: 0, behavior: "smooth" });
  }
  show(bus !== undefined ? buses[bus] : branches[branch]);
  part.classList.add("chosen");
  byId("map").scrollIntoView({ block: "nearest" });
}

// Where the lists of orders are long, one is open at a time.
function foldLongOrders(sheet) {
  if (sheet.querySelectorAll("tr").length <= MOST_UNFOLDED_ROWS) return;
  const lists = [...sheet.querySelectorAll("details")];
  const foldOthers = (kept) => lists.filter((list) => list !== kept).forEach((list) => (list.open = false));
  for (const list of lists) list.firstChild.addEventListener("click", () => foldOthers(list));
  foldOthers(lists[0]);
}

function onView(button, change) {
  byId(button).addEventListener("click", () => {
    change(map.view);
    map.draw();
  });
}

onView("zoom-in", (view) => view.zoomAt(1.6));
onView("zoom-out", (view) => view.zoomAt(1 / 1.6));
onView("zoom-all", (view) => {
  view.reset();
  clearHighlight();
});
byId("search").addEventListener("input", () => {
  matchPlace = 0;
  find();
});
byId("tools").addEventListener("submit", (event) => {
  event.preventDefault();
  matchPlace++;
  find();
});
byId("chooser")?.addEventListener("change", ({ target }) => choose(target.selectedIndex));
addEventListener("click", activate);
addEventListener("keydown", (event) => event.key === "Enter" && activate(event));
addEventListener("beforeprint", () => all("details").forEach((part) => (part.open = true)));
all(".orders > div").forEach(foldLongOrders);
byId("tools").hidden = false;
choose(0);
