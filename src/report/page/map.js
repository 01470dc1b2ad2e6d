// The interactive drawing of the grid: zooming, panning and tooltips.

// Close enough to tell apart the buses of one substation in a large grid.
const MAX_ZOOM = 400;
// The view is redrawn once it has been still this long. A shorter delay would redraw in the middle of a gesture.
const REDRAW_DELAY_MS = 120;
// A wheel reports its turn in pixels or in lines. Larger rates zoom faster, but less precisely.
const ZOOM_RATE_PER_PIXEL = 0.003;
const ZOOM_RATE_PER_LINE = 0.06;
// A chosen bus is shown with this many neighbours within this radius, so that their numbers can be read.
const LEGIBLE_NEIGHBOURS = 5;
const LEGIBLE_RADIUS_PX = 90;
// A chosen branch spans at most this share of the canvas, so that the surroundings of its ends show too.
const MAX_BRANCH_SHARE = 0.7;

// The part of the layout that the canvas shows. `x` and `y` are layout coordinates; `left` and `top` are canvas pixels.
class View {
  constructor(size) {
    this.size = size;
    this.reset();
  }

  reset() {
    Object.assign(this, { zoom: 1, x: this.size[0] / 2, y: this.size[1] / 2 });
  }

  get scale() {
    return this.zoom * Math.min(this.width / this.size[0], this.height / this.size[1]);
  }

  project({ x, y }) {
    const scale = this.scale;
    return { left: (x - this.x) * scale + this.width / 2, top: (y - this.y) * scale + this.height / 2 };
  }

  pan(acrossPx, downPx) {
    this.x = Math.min(Math.max(this.x - acrossPx / this.scale, 0), this.size[0]);
    this.y = Math.min(Math.max(this.y - downPx / this.scale, 0), this.size[1]);
  }

  zoomAt(factor, { left, top } = { left: this.width / 2, top: this.height / 2 }) {
    const before = this.zoom;
    this.zoom = Math.min(Math.max(before * factor, 1), MAX_ZOOM);
    const growth = this.zoom / before - 1;
    this.pan((this.width / 2 - left) * growth, (this.height / 2 - top) * growth);
    if (this.zoom === 1) this.reset();
  }

  // Whether the box between two projected points reaches into the canvas.
  intersects(one, other) {
    const overlaps = (a, b, end) => Math.max(a, b) > -10 && Math.min(a, b) < end + 10;
    return overlaps(one.left, other.left, this.width) && overlaps(one.top, other.top, this.height);
  }

  contains({ left, top }, halfWidth, halfHeight) {
    return left > halfWidth && left < this.width - halfWidth && top > halfHeight && top < this.height - halfHeight;
  }
}

function distanceToBranch({ left, top }, { from, to }) {
  const [across, down] = [to.left - from.left, to.top - from.top];
  const along = ((left - from.left) * across + (top - from.top) * down) / (across ** 2 + down ** 2 || 1);
  const share = Math.min(Math.max(along, 0), 1);
  return Math.hypot(from.left + share * across - left, from.top + share * down - top);
}

function nearestWithin(reachPx, items, distanceOf) {
  let nearest = null;
  for (const item of items) {
    const distance = distanceOf(item);
    if (distance < reachPx) [nearest, reachPx] = [item, distance];
  }
  return nearest;
}

// Owns the canvas, and turns pointer and wheel events into changes of the view.
class GridMap {
  pointers = new Map();
  highlight = null;

  constructor(frame, grid, describe) {
    Object.assign(this, { grid, describe, view: new View(grid.size) });
    this.canvas = frame.appendChild(document.createElement("canvas"));
    Object.assign(this.canvas, { role: "img", ariaLabel: "The grid and its islands" });
    this.canvas.style.aspectRatio = grid.size.join("/");
    this.snapshot = document.createElement("canvas");
    this.tip = frame.appendChild(Object.assign(document.createElement("div"), { id: "tip", hidden: true }));
    this.listen();
    new ResizeObserver(() => this.draw()).observe(this.canvas);
  }

  draw() {
    const { canvas, snapshot, view } = this;
    clearTimeout(this.redrawTimer);
    Object.assign(view, { width: canvas.clientWidth, height: canvas.clientHeight });
    if (view.width === 0 || view.height === 0) return;
    this.pixelRatio = Math.max(devicePixelRatio, 2); // At least 2, to stay sharp in print.
    for (const surface of [canvas, snapshot]) {
      surface.width = Math.round(view.width * this.pixelRatio);
      surface.height = Math.round(view.height * this.pixelRatio);
    }
    const context = snapshot.getContext("2d");
    context.scale(this.pixelRatio, this.pixelRatio);
    this.painter = new Painter(context, this.grid, view);
    this.painter.paint(this.highlight);
    this.drawn = { x: view.x, y: view.y, zoom: view.zoom };
    this.showSnapshot();
  }

  showSnapshot() {
    const { canvas, view, pixelRatio } = this;
    const centre = view.project(this.drawn);
    const [width, height] = [canvas.width, canvas.height].map((side) => (side * view.zoom) / this.drawn.zoom);
    const [left, top] = [centre.left * pixelRatio - width / 2, centre.top * pixelRatio - height / 2].map(Math.round);
    const context = canvas.getContext("2d");
    context.clearRect(0, 0, canvas.width, canvas.height);
    context.drawImage(this.snapshot, left, top, width, height);
    canvas.classList.toggle("zoomed", view.zoom > 1);
  }

  // While the view moves, the last frame is shifted, which takes the same time for any grid. A full redraw follows.
  previewView() {
    this.tip.hidden = true;
    this.showSnapshot();
    clearTimeout(this.redrawTimer);
    this.redrawTimer = setTimeout(() => this.draw(), REDRAW_DELAY_MS);
  }

  // Centres the view on a branch or a bus, and zooms in until the numbers around it can be read.
  show(from, to = from) {
    const { view, grid } = this;
    const distances = Float64Array.from(grid.buses, (bus) => Math.hypot(bus.x - from.x, bus.y - from.y)).sort();
    const legibleScale = LEGIBLE_RADIUS_PX / (distances[LEGIBLE_NEIGHBOURS] ?? Infinity);
    const fittingScale =
      MAX_BRANCH_SHARE * Math.min(view.width / Math.abs(to.x - from.x), view.height / Math.abs(to.y - from.y));
    Object.assign(view, { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 });
    view.zoomAt(Math.min(legibleScale, fittingScale) / view.scale);
    this.highlight = { from, to };
    this.draw();
  }

  showTooltip(at) {
    const { tip, view, painter } = this;
    const found =
      nearestWithin(painter.radius + 5, painter.buses, (bus) => Math.hypot(bus.left - at.left, bus.top - at.top)) ??
      nearestWithin(6, painter.branches, (branch) => distanceToBranch(at, branch));
    tip.hidden = !found;
    if (!found) return;
    Object.assign(tip, { textContent: this.describe(found) }).style.left = 0;
    const beside = (px, extent, end) => `${Math.max(px + 14 + extent < end ? px + 14 : px - 14 - extent, 0)}px`;
    tip.style.top = beside(at.top, tip.offsetHeight, view.height);
    tip.style.left = beside(at.left, tip.offsetWidth, view.width);
  }

  drag(id, at) {
    const last = this.pointers.get(id);
    const [, other] = [...this.pointers].find(([otherId]) => otherId !== id) ?? [];
    const apart = (point) => Math.hypot(point.left - other.left, point.top - other.top) || 1;
    if (other) this.view.zoomAt(apart(at) / apart(last), other);
    else this.view.pan(at.left - last.left, at.top - last.top);
    this.pointers.set(id, at);
    this.previewView();
  }

  listen() {
    const on = (name, handle) =>
      this.canvas.addEventListener(name, (event) => handle(event, { left: event.offsetX, top: event.offsetY }));
    on("pointerdown", ({ pointerId }, at) => {
      this.canvas.setPointerCapture(pointerId);
      this.pointers.set(pointerId, at);
      this.showTooltip(at);
    });
    on("pointermove", ({ pointerId }, at) => {
      if (this.pointers.has(pointerId)) this.drag(pointerId, at);
      else this.showTooltip(at);
    });
    for (const name of ["pointerup", "pointercancel"]) on(name, ({ pointerId }) => this.pointers.delete(pointerId));
    on("mouseleave", () => (this.tip.hidden = true));
    on("wheel", (event, at) => {
      if (this.view.zoom === 1 && event.deltaY > 0) return; // The reader is scrolling down the page.
      event.preventDefault();
      const rate = event.deltaMode === 0 ? ZOOM_RATE_PER_PIXEL : ZOOM_RATE_PER_LINE;
      this.view.zoomAt(Math.exp(-event.deltaY * rate), at);
      this.previewView();
    });
  }
}
