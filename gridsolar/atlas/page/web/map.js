// The map: drawing, zooming and pointing. A point is [x, y] in the raster's pixels, or on the screen if so named.

const [INK, QUIET] = ["#1c2430", "#5b6573"];
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

class MapView {
  /** `onPoint(cell)` follows the pointer, with -1 off the grid; `onPick(cell)` follows a click or Enter. */
  constructor(canvas, grid, onPoint, onPick) {
    Object.assign(this, { canvas, grid, onPoint, onPick, pointer: null, picked: null, highlight: pathOf([]) });
    this.graticule = pathOf(atlas.graticule.flatMap(({ lines }) => lines));
    this.regions = pathOf(atlas.regions.flatMap(({ lines }) => lines));
    for (const part of ["ground", "land", "under", "mask", "over", "edge"]) this[part] = pathOf(atlas.base[part]);
    this.image = Object.assign(document.createElement("canvas"), { width: grid.width, height: grid.height });
    this.pixels = new ImageData(grid.width, grid.height);
    this.colours = new Uint32Array(grid.count);
    this.mostZoom = grid.stations ? 1000 : Math.max(4, Math.max(grid.width, grid.height) / 8);
    this.showAll();
    this.listen();
    new ResizeObserver(() => this.draw()).observe(canvas);
    matchMedia("print").addEventListener("change", () => this.render());
  }

  /** Colours each cell by the class of `value(cell)` on a scale. */
  paint(value, scale, isShaded) {
    const bytes = scale.colours.flatMap((hex) => [...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)), 255]);
    const table = new Uint32Array(Uint8Array.from(bytes).buffer);
    const limits = scale.edges.slice(scale.under ? 0 : 1, scale.over ? undefined : -1);
    const { colours, grid: { cells, shade } } = this;
    for (let cell = 0, level = 0; cell < colours.length; cell++) {
      const own = value(cell); // whose class is seldom far from its neighbour's
      while (own >= limits[level]) level++;
      while (own < limits[level - 1]) level--;
      colours[cell] = Number.isNaN(own) ? 0 : table[level];
    }
    const { data } = this.pixels;
    const pixels = new Uint32Array(data.buffer);
    for (let i = 0; i < cells.length; i++) pixels[i] = cells[i] < 0 ? 0 : colours[cells[i]];
    for (let i = 0; shade && isShaded && i < cells.length; i++) {
      const light = atlas.base.relief * shade[i];
      for (let at = 4 * i; at < 4 * i + 3; at++) data[at] += light * (light < 0 ? data[at] : 255 - data[at]);
    }
    this.image.getContext("2d").putImageData(this.pixels, 0, 0);
    this.draw();
  }

  get size() {
    return [this.canvas.clientWidth, this.canvas.clientHeight];
  }

  /** Screen pixels to one of the raster's, across and down. */
  get scale() {
    const { width, height, aspect } = this.grid;
    const across = this.zoom * Math.min(this.size[0] / width, this.size[1] / (height * aspect));
    return [across, across * aspect];
  }

  toScreen(point, { scale, size } = this) {
    return point.map((along, axis) => (along - this.centre[axis]) * scale[axis] + size[axis] / 2);
  }

  fromScreen(screen) {
    return screen.map((along, axis) => (along - this.size[axis] / 2) / this.scale[axis] + this.centre[axis]);
  }

  cellAt([x, y]) {
    const { cells, width, height, stations } = this.grid;
    const isInside = x >= 0 && x < width && y >= 0 && y < height;
    if (!stations) return isInside ? cells[Math.floor(y) * width + Math.floor(x)] : -1;
    const distances = stations.map(({ at }) => Math.hypot(at[0] - x, at[1] - y));
    const nearest = distances.reduce((best, distance, cell) => (distance < distances[best] ? cell : best), 0);
    return distances[nearest] * this.scale[0] < 22 ? nearest : -1;
  }

  middleOf(cell) {
    const { cells, width, stations } = this.grid;
    if (stations) return stations[cell].at;
    const own = [];
    for (let i = cells.indexOf(cell); i >= 0; i = cells.indexOf(cell, i + 1)) own.push(i);
    // The median row's median pixel, since a cell on the seam of a world map lies at both sides.
    const row = Math.floor(own[own.length >> 1] / width);
    const across = own.filter((i) => Math.floor(i / width) === row);
    return [(across[across.length >> 1] % width) + 0.5, row + 0.5];
  }

  showAll() {
    this.look([0, 0], 1);
  }

  showLines(lines) {
    const points = lines.flat();
    this.highlight = pathOf(lines);
    if (!points.length) return this.draw();
    const [low, high] = [Math.min, Math.max].map((end) => points.reduce((a, b) => [end(a[0], b[0]), end(a[1], b[1])]));
    const room = Math.min(...[0, 1].map((axis) => this.size[axis] / ((high[axis] - low[axis]) * this.scale[axis])));
    this.look([(low[0] + high[0]) / 2, (low[1] + high[1]) / 2], 0.8 * room * this.zoom);
  }

  /** Moves as near to a centre and zoom as keeps the raster in view. */
  look(centre, zoom = this.zoom) {
    this.zoom = clamp(zoom, 1, this.mostZoom);
    this.centre = [this.grid.width, this.grid.height].map((length, axis) => {
      const half = Math.min(length, this.size[axis] / this.scale[axis]) / 2;
      return clamp(centre[axis], half, length - half);
    });
    this.canvas.classList.toggle("zoomed", this.zoom > 1);
    this.draw();
  }

  /** Zooms, while a point stays where it is on the screen. */
  zoomBy(factor, point = this.picked && this.isVisible(this.picked) ? this.picked : this.centre) {
    const zoom = clamp(this.zoom * factor, 1, this.mostZoom);
    this.look(point.map((along, axis) => along + ((this.centre[axis] - along) * this.zoom) / zoom), zoom);
  }

  isVisible(point) {
    return this.toScreen(point).every((along, axis) => along >= 0 && along <= this.size[axis]);
  }

  mark(cell) {
    this.picked = this.middleOf(cell);
    this.look(this.isVisible(this.picked) ? this.centre : this.picked);
  }

  pointAt(point) {
    this.pointer = point;
    this.onPoint(point ? this.cellAt(point) : -1);
    this.draw();
  }

  listen() {
    const { canvas } = this;
    const touches = new Map();
    const screenOf = (event) => [event.offsetX, event.offsetY];
    const spread = () => {
      const [a, b = a] = touches.values();
      return { middle: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], gap: Math.hypot(a[0] - b[0], a[1] - b[1]) };
    };
    let travelled = 0;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      travelled = touches.size ? Infinity : 0;
      touches.set(event.pointerId, screenOf(event));
    });
    canvas.addEventListener("pointermove", (event) => {
      this.byKeys = false;
      if (!touches.has(event.pointerId)) return this.pointAt(this.fromScreen(screenOf(event)));
      const before = spread();
      touches.set(event.pointerId, screenOf(event));
      const after = spread();
      const moved = after.middle.map((along, axis) => along - before.middle[axis]);
      travelled += Math.hypot(...moved);
      this.look(this.centre.map((along, axis) => along - moved[axis] / this.scale[axis]));
      if (before.gap) this.zoomBy(after.gap / before.gap, this.fromScreen(after.middle));
    });
    canvas.addEventListener("pointerup", (event) => {
      if (touches.delete(event.pointerId) && travelled < 8) this.pick(this.fromScreen(screenOf(event)));
    });
    canvas.addEventListener("pointercancel", (event) => touches.delete(event.pointerId));
    canvas.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.pointAt(null));
    canvas.addEventListener("blur", () => this.pointAt(null));
    canvas.addEventListener("wheel", (event) => {
      if (this.zoom === 1 && event.deltaY > 0) return; // the reader is scrolling down the page
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), this.fromScreen(screenOf(event)));
    }, { passive: false });
    canvas.addEventListener("keydown", (event) => this.press(event));
  }

  pick(point) {
    this.pointAt(point);
    if (this.cellAt(point) >= 0) this.onPick(this.cellAt(point));
  }

  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const point = this.pointer ?? this.picked ?? this.centre;
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    const factor = { "+": 2, "=": 2, "-": 0.5, _: 0.5, 0: 1e-9 }[event.key];
    if (way) this.step(point, way, event.shiftKey ? 10 : 1);
    else if (factor) this.zoomBy(factor, point);
    else if (event.key === "Enter" || event.key === " ") this.pick(point);
    else return;
    this.byKeys = true;
    event.preventDefault();
  }

  /** Moves the pointer to the next station, or by a cell or a visible distance, whichever is more. */
  step(point, way, times) {
    const { stations, width, height, count } = this.grid;
    const cellSize = Math.sqrt((width * height) / count);
    const next = stations
      ? stations.at((this.cellAt(point) + way[0] + way[1]) % count).at
      : point.map((along, axis) => {
          const moved = along + way[axis] * times * Math.max(1, Math.round(Math.max(cellSize, 6 / this.scale[axis])));
          return clamp(moved, 0.5, [width, height][axis] - 0.5);
        });
    if (!this.isVisible(next)) this.look(next);
    this.pointAt(next);
  }

  draw() {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.render();
    });
  }

  render() {
    const { canvas, grid, size, scale } = this;
    if (!size[0]) return;
    [canvas.width, canvas.height] = size.map((length) => Math.round(length * devicePixelRatio));
    const pen = canvas.getContext("2d");
    const screen = (point) => this.toScreen(point, { scale, size });
    const frame = [...screen([0, 0]), grid.width * scale[0], grid.height * scale[1]];
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.imageSmoothingEnabled = scale[0] * devicePixelRatio < 1;
    Object.assign(pen, { lineJoin: "round", font: "11px system-ui, sans-serif" });

    const stroke = (path, ...styles) => {
      for (const [strokeStyle, lineWidth] of styles) Object.assign(pen, { strokeStyle, lineWidth }).stroke(path);
    };
    const moved = (path) => {
      const onScreen = new Path2D();
      onScreen.addPath(path, { a: scale[0], d: scale[1], e: frame[0], f: frame[1] });
      return onScreen;
    };
    const trace = (path, ...styles) => stroke(moved(path), ...styles);
    const ring = (point, radius, fillStyle, ...styles) => {
      const path = new Path2D();
      path.arc(...screen(point), radius, 0, 2 * Math.PI);
      Object.assign(pen, { fillStyle }).fill(path);
      stroke(path, ...styles);
    };
    const taken = [];
    /** Writes a name unless it would cover another, and says whether it did. */
    const write = (text, x, y, { weight = 400, colour = INK, apart = 4 } = {}) => {
      pen.font = `${weight} 11.5px system-ui, sans-serif`;
      const right = x + pen.measureText(text).width;
      const covers = (other) => x < other.right + apart && right > other.x - apart && Math.abs(y - other.y) < 10 + apart;
      if (taken.some(covers)) return false;
      taken.push({ x, right, y });
      Object.assign(pen, { strokeStyle: "#ffffffd0", lineWidth: 3 }).strokeText(text, x, y);
      Object.assign(pen, { fillStyle: colour }).fillText(text, x, y);
      return true;
    };

    pen.save();
    pen.rect(...frame);
    pen.clip();
    Object.assign(pen, { fillStyle: atlas.base.colours[0] }).fill(moved(this.ground));
    Object.assign(pen, { fillStyle: atlas.base.colours[1] }).fill(moved(this.land));
    trace(this.under, ["#9aa3ad", 0.8]);
    pen.save();
    if (atlas.base.mask.length) pen.clip(moved(this.mask));
    pen.drawImage(this.image, ...frame);
    pen.restore();
    trace(this.graticule, ["#5b657340", 0.7]);
    trace(this.regions, [`${INK}b0`, 0.7]);
    trace(this.over, [`${INK}d0`, 0.7]);
    trace(this.edge, [INK, 0.9]);
    trace(this.highlight, ["white", 5], [INK, 2]);
    pen.restore();

    if (grid.metres) {
      const length = roundStep((size[0] / 9 / scale[0]) * grid.metres);
      const [x, y] = [Math.max(frame[0], 0) + 12, Math.min(frame[1] + frame[3], size[1]) - 24];
      stroke(new Path2D(`M ${x} ${y} h ${(length / grid.metres) * scale[0]}`), ["white", 5], [INK, 2]);
      write(length < 1000 ? `${written(length)} m` : `${length / 1000} km`, x, y - 7);
    }
    const bytes = new Uint8Array(this.colours.buffer);
    grid.stations?.forEach(({ at }, cell) => {
      const colour = this.colours[cell] ? `rgb(${bytes.subarray(4 * cell, 4 * cell + 3)})` : "white";
      ring(at, grid.count > 100 ? 4 : 8, colour, [INK, 1]);
    });
    if (!grid.stations) for (const { at } of atlas.points) ring(at, 3.5, INK, ["white", 1.2]);
    for (const { name, at } of grid.stations ?? atlas.points) {
      const [x, y] = screen(at);
      if (taken.length > 60 || !this.isVisible(at)) continue;
      write(name.slice(0, 40), x + (grid.stations ? 14 : 10), y + 4, { weight: 600 });
    }
    const most = taken.length + (Math.min(frame[2], size[0]) * Math.min(frame[3], size[1])) / 11000;
    for (const { name, at, isCapital } of atlas.towns) {
      const [x, y] = screen(at);
      if (taken.length > most || !this.isVisible(at)) continue;
      if (write(name, x + 6, y + 4, { weight: isCapital ? 700 : 400, apart: 10 })) ring(at, 2.5, "white", [INK, 1]);
    }
    for (const { name, at } of frame[2] > 420 ? atlas.countries : []) {
      const [x, y] = screen(at);
      write(name, x - 3 * name.length, y + 4, { colour: QUIET });
    }
    for (const { label, lines } of atlas.graticule) {
      const start = firstOnScreen(lines[0].map(screen), size);
      const fits = start && start[1] > Math.max(frame[1], 0) + 14 && start[0] < Math.min(frame[0] + frame[2], size[0]) - 30;
      if (fits) write(label, start[0] + 2, start[1] - 3, { colour: QUIET });
    }
    if (this.picked) ring(this.picked, grid.stations ? 11 : 7, "transparent", ["white", 5], [INK, 2]);
    if (this.pointer && this.byKeys) ring(this.pointer, 12, "transparent", ["white", 5], ["#1668d9", 2.5]);
  }
}

function pathOf(lines) {
  const path = new Path2D();
  for (const line of lines) line.forEach((point, i) => path[i ? "lineTo" : "moveTo"](...point));
  return path;
}

/** Where a line first comes onto a screen of some size. */
function firstOnScreen(line, size) {
  for (let i = 1; i < line.length; i++) {
    const [from, to] = [line[i - 1], line[i]];
    const entries = from.map((along, axis) => (clamp(along, 0, size[axis]) - along) / (to[axis] - along) || 0);
    const share = Math.max(...entries);
    const point = from.map((along, axis) => along + share * (to[axis] - along));
    if (share <= 1 && point.every((along, axis) => along > -1 && along < size[axis] + 1)) return point;
  }
}

/** The least of 1, 2 and 5 times a power of ten that is no less than a length. */
function roundStep(length) {
  const power = 10 ** Math.floor(Math.log10(length));
  return power * [1, 2, 5, 10].find((step) => step * power >= length);
}
