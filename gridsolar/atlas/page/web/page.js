// The controls, legend, chart and tables. Names from files reach the page as text nodes only, never as markup.

const ALPHABET = new Intl.Collator(undefined, { numeric: true });
const byId = (id) => document.getElementById(id);
const say = (id, text) => (byId(id).textContent = text);

function element(tag, attributes, ...children) {
  const isSvg = ["line", "rect", "text", "title"].includes(tag);
  const made = isSvg ? document.createElementNS(byId("chart").namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function row(heading, cells, current = false) {
  const head = element("th", { scope: "row" }, heading);
  return element("tr", { class: current ? "current" : "" }, head, ...cells.map((text) => element("td", {}, text)));
}

/** Round numbers from low to high, as [value, text]. */
function ticks(low, high, most) {
  const step = roundStep((high - low) / most);
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const first = Math.ceil(low / step);
  const values = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
  return values.map((value) => [value, value.toFixed(decimals)]);
}

class Explorer {
  constructor(grid) {
    Object.assign(this, { grid, pointed: -1, cell: null });
    byId("frame").style.setProperty("--proportion", grid.width / (grid.height * grid.aspect));
    this.map = new MapView(byId("map"), grid, (cell) => this.point(cell), (cell) => this.pick(cell));
    this.places = grid.stations ?? atlas.points;
    for (const { name } of this.places) byId("names").append(new Option(name));
    if (this.places.length) byId("query").placeholder = "Name or lat, lon";

    for (const id of ["layer", "plane", "period", "shared"]) byId(id).onchange = () => this.choose();
    byId("earlier").onclick = () => this.stepPeriod(-1);
    byId("later").onclick = () => this.stepPeriod(1);
    byId("zoom-in").onclick = () => this.map.zoomBy(2);
    byId("zoom-out").onclick = () => this.map.zoomBy(0.5);
    byId("zoom-all").onclick = () => this.map.showAll();
    byId("save").onclick = () => this.save();
    byId("search").onsubmit = (event) => {
      event.preventDefault();
      this.search(byId("query").value.trim());
    };

    const address = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
    if (address.at) this.cell = this.find(address.at);
    this.choose(address);
  }

  /** Fills the menus, keeping each choice where the layer allows, and shows the layer once it is loaded. */
  async choose(wanted = {}) {
    const menu = (id, entries) => {
      const [select, choices] = [byId(id), new Map(entries)];
      const key = wanted[id] ?? select.dataset.last;
      const chosen = [wanted[id], select.value, key].find((each) => choices.has(each)) ?? entries[0][0];
      if ([...select.options].map((option) => option.value).join() !== [...choices.keys()].join()) {
        select.replaceChildren(...[...choices].map(([value, text]) => new Option(text, value)));
      }
      select.value = chosen;
      if (choices.size > 1) select.dataset.last = chosen;
      select.parentElement.hidden = choices.size < 2 && id !== "layer";
      return chosen;
    };
    const variable = menu("layer", atlas.layers.map((layer) => [layer.variable, layer.title]));
    const planes = atlas.layers.filter((layer) => layer.variable === variable);
    const plane = menu("plane", planes.map((layer) => [layer.plane, layer.planeTitle]));
    const layer = planes.find((each) => each.plane === plane);
    const key = menu("period", layer.periods.map((period) => [period.key, period.label]));
    byId("earlier").parentElement.hidden = layer.periods.length < 2;

    const request = (this.request = {});
    byId("frame").ariaBusy = "true";
    const data = await loadLayer(layer).catch(complain);
    if (request !== this.request || !data) return;
    Object.assign(this, { layer, data, period: layer.periods.findIndex((period) => period.key === key) });
    this.showMap();
    this.showRegions();
    this.pick(this.cell ?? this.firstCell());
    this.point(this.pointed);
    say("problem", "");
    byId("frame").ariaBusy = "false";
  }

  stepPeriod(by) {
    const select = byId("period");
    select.selectedIndex = (select.selectedIndex + by + select.length) % select.length;
    this.choose();
  }

  /** Somewhere with a value, so that the page never opens empty. */
  firstCell() {
    const { count, width, height } = this.grid;
    const start = this.places[0]?.cell ?? Math.max(0, this.map.cellAt([width / 2, height / 2]));
    for (let i = start; i < start + count; i++) if (!Number.isNaN(this.data.value(0, i % count))) return i % count;
    return start;
  }

  format(value, period = this.period) {
    return Number.isFinite(value) ? value.toFixed(this.layer.periods[period].decimals) : "no data";
  }

  where(cell) {
    const degrees = (value, sides) => `${Math.abs(value).toFixed(this.grid.decimals)}°${sides[+(value >= 0)]}`;
    return `${degrees(this.grid.lat(cell), "SN")} ${degrees(this.grid.lon(cell), "WE")}`;
  }

  nameOf(cell) {
    return [this.found, ...this.places].find((place) => place?.cell === cell)?.name;
  }

  showMap() {
    const { layer, period, data } = this;
    const scale = period && byId("shared").checked ? layer.monthScale : layer.periods[period].scale;
    this.map.paint((cell) => data.value(period, cell), scale);
    say("heading", layer.title);
    say("caption", layer.periods[period].caption);
    say("units", { "°": "Degrees", "": layer.units ? "Ratio" : "Value" }[layer.symbol] ?? layer.symbol);
    byId("sharing").hidden = !period;
    const stops = atlas.palettes[scale.palette].filter((_, level) => level % 15 === 0).map((rgb) => `rgb(${rgb})`);
    byId("ramp").style.background = `linear-gradient(to right, ${stops})`;
    // A pointed end means that some values lie beyond it.
    const [left, right] = [scale.under ? "8px" : "0px", scale.over ? "calc(100% - 8px)" : "100%"];
    byId("ramp").style.clipPath = `polygon(0 50%, ${left} 0, ${right} 0, 100% 50%, ${right} 100%, ${left} 100%)`;
    byId("ticks").replaceChildren(...ticks(scale.low, scale.high, 7).map(([value, text]) =>
      element("span", { style: `left: ${(100 * (value - scale.low)) / (scale.high - scale.low)}%` }, text)));
  }

  showRegions() {
    const { layer, period, data } = this;
    byId("regions").hidden = !atlas.regions.length;
    say("regions-caption", [layer.title, layer.periods[period].caption, layer.symbol].filter(Boolean).join(" · "));
    const body = byId("regions").querySelector("tbody");
    body.replaceChildren();
    const regions = atlas.regions.map((region, i) => ({ ...region, figures: data.regions[i][period] }));
    const ends = regions.flatMap(({ figures }) => figures.slice(1, 3)).filter(Number.isFinite).sort((a, b) => a - b);
    const along = (value) => (100 * (value - ends[0])) / (ends.at(-1) - ends[0] || 1);
    const bar = (from, to) => element("span", { style: `left: ${along(from)}%; width: ${along(to) - along(from)}%` });
    for (const { name, lines, figures } of regions.sort((a, b) => ALPHABET.compare(a.name, b.name))) {
      const [mean, least, most, share] = figures;
      const button = element("button", { type: "button" }, name);
      button.onclick = () => {
        this.map.showLines(lines);
        byId("frame").scrollIntoView({ block: "center" });
      };
      const texts = [mean, least, most].map((value) => this.format(value));
      body.append(row(button, [...texts, `${Math.round(100 * share)} %`]));
      const range = mean === null ? [] : [bar(least, most), bar(mean, mean)];
      body.lastChild.append(element("td", { class: "range" }, element("div", {}, ...range)));
    }
  }

  point(cell) {
    this.pointed = cell;
    if (cell < 0 || !this.data) return say("readout", "");
    const value = this.data.value(this.period, cell);
    const text = Number.isNaN(value) ? "No data" : `${this.format(value)} ${this.layer.symbol}`;
    say("readout", [text.trim(), this.nameOf(cell), this.where(cell)].filter(Boolean).join(" · "));
  }

  pick(cell) {
    this.cell = cell;
    if (!this.data) return;
    const { layer, period, grid } = this;
    if (cell !== this.marked) this.map.mark((this.marked = cell));
    const values = layer.periods.map((_, each) => this.data.value(each, cell));
    const name = this.nameOf(cell);
    say("place-name", name ?? this.where(cell));
    say("place-where", name === undefined ? "" : `${grid.stations ? "" : "The cell at "}${this.where(cell)}`);
    say("place-value", this.format(values[period]));
    say("place-units", Number.isNaN(values[period]) ? "" : layer.symbol);
    say("place-when", layer.periods[period].when);
    say("values-units", layer.symbol || "Value");
    say("not-found", "");
    byId("months").hidden = values.length < 2;
    const rows = layer.periods.map(({ label }, each) => row(label, [this.format(values[each], each)], each === period));
    byId("values").tBodies[0].replaceChildren(...rows.slice(1), rows[0]);
    this.showChart(values);
    const at = `${grid.lat(cell)},${grid.lon(cell)}`;
    const address = { layer: layer.variable, plane: layer.plane, period: layer.periods[period].key, at };
    history.replaceState(null, "", `#${new URLSearchParams(address)}`);
  }

  showChart(values) {
    const months = values.slice(1);
    const known = months.filter(Number.isFinite);
    const [low, high] = [Math.min(0, ...known), Math.max(0, ...known)];
    const top = high > low ? high + 0.05 * (high - low) : 1;
    const level = (value) => 122 - (114 * (value - low)) / (top - low);
    const pitch = 286 / months.length;
    const parts = ticks(low, top, 5).flatMap(([value, text]) => [
      element("line", { x1: 34, x2: 320, y1: level(value), y2: level(value) }),
      element("text", { x: 29, y: level(value) + 4, "text-anchor": "end" }, text),
    ]);
    months.forEach((value, month) => {
      const { label, key } = this.layer.periods[month + 1];
      const x = 34 + pitch * (month + 0.5);
      parts.push(element("text", { x, y: 136, "text-anchor": "middle" }, label.slice(0, months.length > 8 ? 1 : 3)));
      if (Number.isNaN(value)) return;
      const height = level(0) - level(Math.abs(value));
      const shape = { x: x - 0.38 * pitch, y: level(Math.max(value, 0)), width: 0.76 * pitch, height };
      const tip = element("title", {}, `${label}: ${this.format(value, month + 1)} ${this.layer.symbol}`);
      parts.push(element("rect", { ...shape, rx: 1.5, class: month + 1 === this.period ? "current" : "" }, tip));
      parts.at(-1).onclick = () => this.choose({ period: key });
    });
    byId("chart").replaceChildren(...parts);
  }

  /** The cell nearest to "latitude, longitude", or null if that is not on the map. */
  find(text) {
    const parts = text.match(/^(-?[\d.]+)\s*°?\s*([NS]?)[\s,;]+(-?[\d.]+)\s*°?\s*([EW]?)$/i);
    if (!parts) return null;
    const [lat, lon] = [1, 3].map((i) => Number(parts[i]) * (/[SW]/i.test(parts[i + 1]) ? -1 : 1));
    const squeeze = Math.cos((lat * Math.PI) / 180);
    let [nearest, least] = [null, this.grid.reach ** 2];
    for (let cell = 0; cell < this.grid.count; cell++) {
      const east = ((this.grid.lon(cell) - lon + 900) % 360) - 180;
      const distance = (this.grid.lat(cell) - lat) ** 2 + (east * squeeze) ** 2;
      if (distance < least) [nearest, least] = [cell, distance];
    }
    return nearest;
  }

  search(text) {
    this.found = this.places.find(({ name }) => name.toLowerCase() === text.toLowerCase());
    const cell = this.found?.cell ?? this.find(text);
    if (cell !== null) return this.pick(cell);
    say("not-found", `That is not on the map. Give degrees north and east, such as ${this.where(this.cell)}.`);
  }

  save() {
    const { layer, cell, grid } = this;
    // As in the atlas's own tables, an apostrophe keeps a spreadsheet from running a name as a formula.
    const plain = (text) => `"${text.replace(/^(?=\s*[=+\-@]|[\t\r])/, "'").replaceAll('"', '""')}"`;
    const place = [plain(this.nameOf(cell) ?? ""), grid.lat(cell), grid.lon(cell)];
    const lines = layer.periods.map(({ label }, period) => {
      const value = this.data.value(period, cell);
      const texts = [layer.variable, layer.plane, label, layer.units].map(plain);
      return [...place, ...texts, Number.isNaN(value) ? "" : value];
    });
    const text = ["\ufeffname,cell_lat,cell_lon,variable,plane,period,units,value", ...lines, ""].join("\n");
    const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
    element("a", { href, download: `${layer.name}_${grid.lat(cell)}_${grid.lon(cell)}.csv` }).click();
  }
}

function complain(error) {
  say("problem", `The map cannot be shown: ${error.message}`);
}

loadGrid().then((grid) => (window.explorer = new Explorer(grid))).catch(complain);
