// Draws the grid on a canvas at any zoom, in the look of grid_picture.cpp.

const INK = "#1b2430";
const ALARM = "#b3261e";
const HIGHLIGHT = "#ffd400";
const [CLOSED, TRIPPED, OUTAGE, ABSENT] = [0, 1, 2, 3];
const LEAST_SPACING_FOR_LABELS_PX = 24;

function stroke(pen, colour, width, trace, dashes = []) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.setLineDash(dashes);
  pen.beginPath();
  trace();
  pen.stroke();
  pen.setLineDash([]);
}

function segment(pen, from, to) {
  pen.moveTo(from.left, from.top);
  pen.lineTo(to.left, to.top);
}

function disc(pen, { left, top }, radius, colour) {
  pen.fillStyle = colour;
  if (radius < 1.3) return pen.fillRect(left - 0.9 * radius, top - 0.9 * radius, 1.8 * radius, 1.8 * radius);
  pen.beginPath();
  pen.arc(left, top, radius, 0, 2 * Math.PI);
  pen.fill();
}

function ring(pen, { left, top }, radius, colour, width) {
  stroke(pen, colour, width, () => pen.arc(left, top, radius, 0, 2 * Math.PI));
}

const symbols = {
  generator(pen, { left, top }, radius, colour) {
    for (const [fill, side] of [[INK, 2.9 * radius], [colour, 2.9 * radius - Math.min(2.4, 0.8 * radius)]]) {
      pen.fillStyle = fill;
      pen.fillRect(left - side / 2, top - side / 2, side, side);
    }
  },
  load: disc,
  "tripped branch"(pen, { left, top }, radius) {
    const arm = 1.4 + 0.8 * radius;
    const cross = () => {
      for (const rise of [arm, -arm])
        segment(pen, { left: left - arm, top: top - rise }, { left: left + arm, top: top + rise });
    };
    stroke(pen, "#fff", 1.8 + 0.6 * radius, cross);
    stroke(pen, ALARM, 0.9 + 0.35 * radius, cross);
  },
  "already open"(pen, { left, top }) {
    stroke(pen, "#55606e", 1.5, () => segment(pen, { left: left - 9, top }, { left: left + 9, top }), [2, 3]);
  },
  "load shed": (pen, at, radius) => ring(pen, at, 1.7 * radius + 1, ALARM, 0.5 + 0.2 * radius),
  fault(pen, { left, top }) {
    const bolt = new Path2D(`M${left} ${top}l3-9h-6l7-13h7l-5 9h6z`);
    pen.fillStyle = HIGHLIGHT;
    pen.fill(bolt);
    Object.assign(pen, { strokeStyle: INK, lineWidth: 1 }).stroke(bolt);
  },
};

// Squares of the canvas that a symbol or a label has taken.
class Occupancy {
  static CELL_PX = 3;
  cells = new Set();

  static cellsOf({ left, top }, halfWidth, halfHeight) {
    const cell = (px) => Math.floor(px / Occupancy.CELL_PX);
    const cells = [];
    for (let column = cell(left - halfWidth); column <= cell(left + halfWidth); column++)
      for (let row = cell(top - halfHeight); row <= cell(top + halfHeight); row++) cells.push(column * 8192 + row);
    return cells;
  }

  take(...box) {
    for (const cell of Occupancy.cellsOf(...box)) this.cells.add(cell);
  }

  countTaken(...box) {
    return Occupancy.cellsOf(...box).filter((cell) => this.cells.has(cell)).length;
  }
}

// One frame. Each bus's `left` and `top` are set to its place on the canvas.
class Painter {
  constructor(pen, grid, view) {
    Object.assign(this, { pen, grid, view });
    const spacing = grid.spacing * view.scale;
    this.radius = Math.min(spacing / 8 + 0.4, 5);
    this.isRoomy = spacing >= LEAST_SPACING_FOR_LABELS_PX;
    for (const bus of grid.buses) Object.assign(bus, view.project(bus));
    this.buses = grid.buses.filter((bus) => bus.number !== null && view.touches(bus, bus));
    this.branches = grid.branches.filter((branch) => branch.state !== ABSENT && view.touches(branch.from, branch.to));
    this.taken = new Occupancy();
  }

  paint(highlight) {
    const { pen, view } = this;
    pen.clearRect(0, 0, view.width, view.height);
    Object.assign(pen, { lineJoin: "round", textAlign: "center", textBaseline: "middle" });
    const tripped = this.drawOpenBranches();
    this.drawClosedBranches();
    this.drawBuses();
    for (const cross of tripped.map((branch) => view.project(branch.cross))) {
      symbols["tripped branch"](pen, cross, this.radius);
      if (view.holds(cross, 0, 0)) this.taken.take(cross, 5, 5);
    }
    for (const bus of this.grid.faults) {
      symbols.fault(pen, bus);
      this.taken.take({ left: bus.left + 4, top: bus.top - 11 }, 7, 10);
    }
    this.drawBadges();
    if (this.isRoomy) this.drawLabels();
    if (highlight) this.drawHighlight(highlight);
  }

  drawClosedBranches() {
    const { pen, grid } = this;
    const byColour = new Map();
    for (const branch of this.branches.filter(({ state }) => state === CLOSED)) {
      const colour = grid.colourOf(grid.isSplit ? branch.from.island : -1);
      (byColour.get(colour) ?? byColour.set(colour, []).get(colour)).push(branch);
    }
    for (const [colour, branches] of byColour) {
      if (grid.isSplit && this.branches.length < 400) {
        pen.lineCap = "round";
        stroke(pen, `${colour}21`, 7 * this.radius, () => branches.forEach(({ from, to }) => segment(pen, from, to)));
      }
      pen.lineCap = "butt";
      // Many short paths are drawn much faster than one that crosses itself.
      Object.assign(pen, { strokeStyle: colour, lineWidth: 0.28 * this.radius + 0.5 });
      for (const { from, to } of branches) {
        pen.beginPath();
        segment(pen, from, to);
        pen.stroke();
      }
    }
  }

  drawOpenBranches() {
    const tripped = this.branches.filter(({ state }) => state === TRIPPED);
    for (const { from, to } of this.branches.filter(({ state }) => state === OUTAGE))
      stroke(this.pen, "#55606e", 1.5, () => segment(this.pen, from, to), [2, 3]);
    const colour = this.isRoomy ? INK : "#7b8594";
    for (const { from, to } of tripped)
      stroke(this.pen, colour, 0.3 + 0.25 * this.radius, () => segment(this.pen, from, to), [5, 3]);
    return tripped;
  }

  // The rest fades behind the branch, or behind the bus and its branches.
  drawHighlight({ from, to }) {
    const { pen, grid, view } = this;
    pen.fillStyle = "#ffffff8c";
    pen.fillRect(0, 0, view.width, view.height);
    const ends = (branch) => [branch.from, branch.to];
    const own = this.branches.filter((branch) => ends(branch).includes(from) && ends(branch).includes(to));
    stroke(pen, HIGHLIGHT, 9, () => segment(pen, from, to));
    for (const branch of own) {
      const isClosed = branch.state === CLOSED;
      const colour = isClosed ? grid.colourOf(from.island) : INK;
      stroke(pen, colour, 2.5, () => segment(pen, ...ends(branch)), isClosed ? [] : [5, 3]);
      if (branch.state === TRIPPED) symbols["tripped branch"](pen, view.project(branch.cross), 6);
    }
    pen.font = "bold 13px Helvetica, Arial, sans-serif";
    for (const bus of [...own.flatMap(ends), from, to].filter(({ number }) => number !== null)) {
      const halfWidth = pen.measureText(bus.number).width / 2 + 7;
      const pill = () => pen.roundRect(bus.left - halfWidth, bus.top - 10, 2 * halfWidth, 20, 10);
      stroke(pen, grid.colourOf(bus.island), 5, pill);
      pen.fillStyle = bus === from || bus === to ? HIGHLIGHT : "#fff";
      pen.fill();
      pen.fillStyle = INK;
      pen.fillText(bus.number, bus.left, bus.top + 1);
    }
  }

  drawBuses() {
    const { pen, grid, radius } = this;
    for (const bus of this.buses) {
      if (bus.generationMw === null) disc(pen, bus, bus.loadMw === 0 ? radius / 2 : radius, grid.colourOf(bus.island));
    }
    for (const bus of this.buses) {
      if (bus.generationMw !== null) symbols.generator(pen, bus, radius, grid.colourOf(bus.island));
      if (bus.shedMw > 0) symbols["load shed"](pen, bus, radius);
    }
  }

  drawBadges() {
    const { pen, grid, view } = this;
    // From close up, a badge would hide the very buses that are sought.
    if (grid.badges.length < 2 || view.zoom > 3) return;
    const radius = view.width < 500 ? 10 : 14;
    pen.font = `bold ${radius + 1}px Helvetica, Arial, sans-serif`;
    const drawn = [];
    grid.badges.forEach(([x, y], island) => {
      const at = view.project({ x, y });
      if (drawn.some(({ left, top }) => Math.hypot(left - at.left, top - at.top) < 2 * radius)) return;
      drawn.push(at);
      disc(pen, at, radius, "#fff");
      ring(pen, at, radius, grid.colourOf(island), radius / 4);
      pen.fillStyle = INK;
      pen.fillText(island + 1, at.left, at.top + 1);
      this.taken.take(at, radius, radius);
    });
  }

  // Each number goes where it covers no symbol or label, and the fewest lines. Where there is no room it is left out.
  drawLabels() {
    const { pen, view, taken, radius } = this;
    for (const bus of this.buses) taken.take(bus, 1.2 * radius, 1.2 * radius);
    const lines = new Occupancy();
    for (const { from, to } of this.branches) {
      const [across, down] = [to.left - from.left, to.top - from.top];
      const steps = Math.min(Math.hypot(across, down) / 3, 400);
      for (let share = 0; share < 1; share += 1 / steps)
        lines.take({ left: from.left + share * across, top: from.top + share * down }, 0, 0);
    }
    const fontPx = view.width < 500 ? 10 : 12;
    pen.font = `${fontPx}px Helvetica, Arial, sans-serif`;
    Object.assign(pen, { fillStyle: INK, strokeStyle: "#ffffffb0", lineWidth: 3 });
    for (const bus of this.buses) {
      const isNear = (other) => (other.left - bus.left) ** 2 + (other.top - bus.top) ** 2 < (3.3 * fontPx) ** 2;
      if (this.buses.filter(isNear).length > 7) continue; // Nobody could tell whose number it is.
      const half = [pen.measureText(bus.number).width / 2, 0.4 * fontPx];
      const reach = 1.7 * radius + 4;
      const [best] = [6, 0, 4, 2, 7, 5, 1, 3]
        .map((way) => ({
          left: bus.left + Math.cos((way * Math.PI) / 4) * (half[0] + reach),
          top: bus.top + Math.sin((way * Math.PI) / 4) * (half[1] + reach),
        }))
        .filter((spot) => view.holds(spot, ...half) && taken.countTaken(spot, ...half) === 0)
        .map((spot) => ({ ...spot, crossed: lines.countTaken(spot, ...half) }))
        .sort((one, other) => one.crossed - other.crossed);
      if (!best) continue;
      if (best.crossed > 0) pen.strokeText(bus.number, best.left, best.top + 1);
      pen.fillText(bus.number, best.left, best.top + 1);
      taken.take(best, half[0] + 1, half[1]);
    }
  }
}
