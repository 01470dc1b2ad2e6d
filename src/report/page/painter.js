// Draws the grid on a canvas at any zoom, in the look of grid_picture.cpp.

const TEXT_COLOUR = "#1b2430";
const ALARM_COLOUR = "#b3261e";
const HIGHLIGHT_COLOUR = "#ffd400";
// The values of BranchState in map_state.hpp.
const [CLOSED, TRIPPED, OUTAGE, ABSENT] = [0, 1, 2, 3];
// Where buses are closer than this, their numbers would hide the drawing.
const MIN_SPACING_FOR_LABELS_PX = 24;
// With more buses than this around a label, nobody could tell whose number it is.
const MAX_BUSES_NEAR_LABEL = 7;
// With this many branches in view, the islands' shading is left out: it would blur them, and is slow to draw.
const TOO_MANY_BRANCHES_TO_SHADE = 400;
// From closer up, an island's badge would hide the buses that the reader is looking for.
const MAX_ZOOM_WITH_BADGES = 3;
// A narrower canvas, as on a phone, gets smaller badges and labels.
const NARROW_CANVAS_PX = 500;

function stroke(context, colour, width, trace, dashes = []) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width });
  context.setLineDash(dashes);
  context.beginPath();
  trace();
  context.stroke();
  context.setLineDash([]);
}

function segment(context, from, to) {
  context.moveTo(from.left, from.top);
  context.lineTo(to.left, to.top);
}

function disc(context, { left, top }, radius, colour) {
  context.fillStyle = colour;
  if (radius < 1.3) return context.fillRect(left - 0.9 * radius, top - 0.9 * radius, 1.8 * radius, 1.8 * radius);
  context.beginPath();
  context.arc(left, top, radius, 0, 2 * Math.PI);
  context.fill();
}

function ring(context, { left, top }, radius, colour, width) {
  stroke(context, colour, width, () => context.arc(left, top, radius, 0, 2 * Math.PI));
}

const symbols = {
  generator(context, { left, top }, radius, colour) {
    for (const [fill, side] of [[TEXT_COLOUR, 2.9 * radius], [colour, 2.9 * radius - Math.min(2.4, 0.8 * radius)]]) {
      context.fillStyle = fill;
      context.fillRect(left - side / 2, top - side / 2, side, side);
    }
  },
  load: disc,
  "tripped branch"(context, { left, top }, radius) {
    const arm = 1.4 + 0.8 * radius;
    const cross = () => {
      for (const rise of [arm, -arm])
        segment(context, { left: left - arm, top: top - rise }, { left: left + arm, top: top + rise });
    };
    stroke(context, "#fff", 1.8 + 0.6 * radius, cross);
    stroke(context, ALARM_COLOUR, 0.9 + 0.35 * radius, cross);
  },
  "tripped unit"(context, { left, top }, radius) {
    const arm = Math.max(1.45 * radius, 6);
    context.fillStyle = "#fff";
    context.fillRect(left - arm, top - arm, 2 * arm, 2 * arm);
    stroke(context, ALARM_COLOUR, 1.5, () => {
      context.rect(left - arm, top - arm, 2 * arm, 2 * arm);
      for (const rise of [arm, -arm])
        segment(context, { left: left - arm, top: top - rise }, { left: left + arm, top: top + rise });
    });
  },
  "already open"(context, { left, top }) {
    stroke(context, "#55606e", 1.5, () => segment(context, { left: left - 9, top }, { left: left + 9, top }), [2, 3]);
  },
  "load shed": (context, at, radius) => ring(context, at, 1.7 * radius + 1, ALARM_COLOUR, 0.5 + 0.2 * radius),
  "dark bus": (context, at, radius) => disc(context, at, 1.7 * radius + 1, TEXT_COLOUR),
  fault(context, { left, top }) {
    const bolt = new Path2D(`M${left} ${top}l3-9h-6l7-13h7l-5 9h6z`);
    context.fillStyle = HIGHLIGHT_COLOUR;
    context.fill(bolt);
    Object.assign(context, { strokeStyle: TEXT_COLOUR, lineWidth: 1 }).stroke(bolt);
  },
};

// Records which small squares of the canvas are covered, so that labels can avoid them.
class OccupiedCells {
  static CELL_PX = 3;
  cells = new Set();

  static cellsOf({ left, top }, halfWidth, halfHeight) {
    const cell = (px) => Math.floor(px / OccupiedCells.CELL_PX);
    const cells = [];
    for (let column = cell(left - halfWidth); column <= cell(left + halfWidth); column++)
      for (let row = cell(top - halfHeight); row <= cell(top + halfHeight); row++) cells.push(column * 8192 + row);
    return cells;
  }

  take(...box) {
    for (const cell of OccupiedCells.cellsOf(...box)) this.cells.add(cell);
  }

  countTaken(...box) {
    return OccupiedCells.cellsOf(...box).filter((cell) => this.cells.has(cell)).length;
  }
}

// Draws one frame. It sets each bus's `left` and `top` to its position on the canvas.
class Painter {
  constructor(context, grid, view) {
    Object.assign(this, { context, grid, view });
    const spacing = grid.spacing * view.scale;
    this.radius = Math.min(spacing / 8 + 0.4, 5);
    this.hasRoomForLabels = spacing >= MIN_SPACING_FOR_LABELS_PX;
    for (const bus of grid.buses) Object.assign(bus, view.project(bus));
    this.buses = grid.buses.filter((bus) => bus.number !== null && view.intersects(bus, bus));
    this.branches = grid.branches.filter(({ state, from, to }) => state !== ABSENT && view.intersects(from, to));
    this.taken = new OccupiedCells();
  }

  paint(highlight) {
    const { context, view } = this;
    context.clearRect(0, 0, view.width, view.height);
    Object.assign(context, { lineJoin: "round", textAlign: "center", textBaseline: "middle" });
    const tripped = this.drawOpenBranches();
    this.drawClosedBranches();
    this.drawBuses();
    for (const bus of this.buses) if (bus.hasTrippedUnit) symbols["tripped unit"](context, bus, this.radius);
    for (const cross of tripped.map((branch) => view.project(branch.cross))) {
      symbols["tripped branch"](context, cross, this.radius);
      if (view.contains(cross, 0, 0)) this.taken.take(cross, 5, 5);
    }
    for (const bus of this.grid.faults) {
      symbols.fault(context, bus);
      this.taken.take({ left: bus.left + 4, top: bus.top - 11 }, 7, 10);
    }
    this.drawBadges();
    if (this.hasRoomForLabels) this.drawLabels();
    if (highlight) this.drawHighlight(highlight);
  }

  drawClosedBranches() {
    const { context, grid } = this;
    const byColour = new Map();
    for (const branch of this.branches.filter(({ state }) => state === CLOSED)) {
      const colour = grid.colourOf(grid.isSplit ? branch.from.island : -1);
      (byColour.get(colour) ?? byColour.set(colour, []).get(colour)).push(branch);
    }
    for (const [colour, branches] of byColour) {
      if (grid.isSplit && this.branches.length < TOO_MANY_BRANCHES_TO_SHADE) {
        context.lineCap = "round";
        const traceBranches = () => branches.forEach(({ from, to }) => segment(context, from, to));
        stroke(context, `${colour}21`, 7 * this.radius, traceBranches);
      }
      context.lineCap = "butt";
      // Many short paths are drawn much faster than one that crosses itself.
      Object.assign(context, { strokeStyle: colour, lineWidth: 0.28 * this.radius + 0.5 });
      for (const { from, to } of branches) {
        context.beginPath();
        segment(context, from, to);
        context.stroke();
      }
    }
  }

  drawOpenBranches() {
    const tripped = this.branches.filter(({ state }) => state === TRIPPED);
    for (const { from, to } of this.branches.filter(({ state }) => state === OUTAGE))
      stroke(this.context, "#55606e", 1.5, () => segment(this.context, from, to), [2, 3]);
    const colour = this.hasRoomForLabels ? TEXT_COLOUR : "#7b8594";
    for (const { from, to } of tripped)
      stroke(this.context, colour, 0.3 + 0.25 * this.radius, () => segment(this.context, from, to), [5, 3]);
    return tripped;
  }

  // Fades the drawing, and redraws on top the chosen branch, or the chosen bus with its branches.
  drawHighlight({ from, to }) {
    const { context, grid, view } = this;
    context.fillStyle = "#ffffff8c";
    context.fillRect(0, 0, view.width, view.height);
    const ends = (branch) => [branch.from, branch.to];
    const own = this.branches.filter((branch) => ends(branch).includes(from) && ends(branch).includes(to));
    stroke(context, HIGHLIGHT_COLOUR, 9, () => segment(context, from, to));
    for (const branch of own) {
      const isClosed = branch.state === CLOSED;
      const colour = isClosed ? grid.colourOf(from.island) : TEXT_COLOUR;
      stroke(context, colour, 2.5, () => segment(context, ...ends(branch)), isClosed ? [] : [5, 3]);
      if (branch.state === TRIPPED) symbols["tripped branch"](context, view.project(branch.cross), 6);
    }
    context.font = "bold 13px Helvetica, Arial, sans-serif";
    for (const bus of [...own.flatMap(ends), from, to].filter(({ number }) => number !== null)) {
      const halfWidth = context.measureText(bus.number).width / 2 + 7;
      const pill = () => context.roundRect(bus.left - halfWidth, bus.top - 10, 2 * halfWidth, 20, 10);
      stroke(context, grid.colourOf(bus.island), 5, pill);
      context.fillStyle = bus === from || bus === to ? HIGHLIGHT_COLOUR : "#fff";
      context.fill();
      context.fillStyle = TEXT_COLOUR;
      context.fillText(bus.number, bus.left, bus.top + 1);
    }
  }

  drawBuses() {
    const { context, grid, radius } = this;
    for (const bus of this.buses) {
      if (bus.generationMw === null)
        disc(context, bus, bus.loadMw === 0 ? radius / 2 : radius, grid.colourOf(bus.island));
    }
    for (const bus of this.buses) {
      if (bus.generationMw !== null) symbols.generator(context, bus, radius, grid.colourOf(bus.island));
      if (bus.shedMw > 0) symbols["load shed"](context, bus, radius);
      if (bus.isDark) symbols["dark bus"](context, bus, radius);
    }
  }

  drawBadges() {
    const { context, grid, view } = this;
    if (grid.badges.length < 2 || view.zoom > MAX_ZOOM_WITH_BADGES) return;
    const radius = view.width < NARROW_CANVAS_PX ? 10 : 14;
    context.font = `bold ${radius + 1}px Helvetica, Arial, sans-serif`;
    const drawn = [];
    grid.badges.forEach(([x, y], island) => {
      const at = view.project({ x, y });
      if (drawn.some(({ left, top }) => Math.hypot(left - at.left, top - at.top) < 2 * radius)) return;
      drawn.push(at);
      disc(context, at, radius, "#fff");
      ring(context, at, radius, grid.colourOf(island), radius / 4);
      context.fillStyle = TEXT_COLOUR;
      context.fillText(island + 1, at.left, at.top + 1);
      this.taken.take(at, radius, radius);
    });
  }

  // Each number goes where it covers no symbol or label, and the fewest lines. Where there is no room it is left out.
  drawLabels() {
    const { context, view, taken, radius } = this;
    for (const bus of this.buses) taken.take(bus, 1.2 * radius, 1.2 * radius);
    const lines = new OccupiedCells();
    for (const { from, to } of this.branches) {
      const [across, down] = [to.left - from.left, to.top - from.top];
      const steps = Math.min(Math.hypot(across, down) / 3, 400);
      for (let share = 0; share < 1; share += 1 / steps)
        lines.take({ left: from.left + share * across, top: from.top + share * down }, 0, 0);
    }
    const fontPx = view.width < NARROW_CANVAS_PX ? 10 : 12;
    context.font = `${fontPx}px Helvetica, Arial, sans-serif`;
    Object.assign(context, { fillStyle: TEXT_COLOUR, strokeStyle: "#ffffffb0", lineWidth: 3 });
    for (const bus of this.buses) {
      const isNear = (other) => (other.left - bus.left) ** 2 + (other.top - bus.top) ** 2 < (3.3 * fontPx) ** 2;
      if (this.buses.filter(isNear).length > MAX_BUSES_NEAR_LABEL) continue;
      const half = [context.measureText(bus.number).width / 2, 0.4 * fontPx];
      const reach = 1.7 * radius + 4;
      const [best] = [6, 0, 4, 2, 7, 5, 1, 3]
        .map((way) => ({
          left: bus.left + Math.cos((way * Math.PI) / 4) * (half[0] + reach),
          top: bus.top + Math.sin((way * Math.PI) / 4) * (half[1] + reach),
        }))
        .filter((spot) => view.contains(spot, ...half) && taken.countTaken(spot, ...half) === 0)
        .map((spot) => ({ ...spot, crossed: lines.countTaken(spot, ...half) }))
        .sort((one, other) => one.crossed - other.crossed);
      if (!best) continue;
      if (best.crossed > 0) context.strokeText(bus.number, best.left, best.top + 1);
      context.fillText(bus.number, best.left, best.top + 1);
      taken.take(best, half[0] + 1, half[1]);
    }
  }
}
