// The controls, the legend and the table of regions.

const ALPHABET = new Intl.Collator(undefined, { numeric: true });

class Explorer {
  constructor(grid) {
    Object.assign(this, { grid, pointed: -1, cell: null });
    byId("frame").style.setProperty("--proportion", grid.width / (grid.height * grid.aspect));
    this.map = new MapView(byId("map"), grid, (cell) => this.point(cell), (cell) => this.pick(cell));
    this.places = grid.stations ?? [...atlas.points, ...atlas.towns].filter(({ cell }) => cell >= 0);
    for (const { name } of this.places) byId("names").append(new Option(name));

    for (const id of ["layer", "plane", "period", "shared"]) byId(id).onchange = () => this.choose();
    byId("earlier").onclick = () => this.stepPeriod(-1);
    byId("later").onclick = () => this.stepPeriod(1);
    byId("zoom-in").onclick = () => this.map.zoomBy(2);
    byId("zoom-out").onclick = () => this.map.zoomBy(0.5);
    byId("zoom-all").onclick = () => this.map.showAll();
    byId("save").onclick = () => this.report.save();
    byId("print").onclick = () => print();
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
    await this.pick(this.cell ?? this.firstCell());
    if (request !== this.request) return;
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

  format(value) {
    return written(value, this.layer.periods[this.period].decimals);
  }

  where(cell) {
    const degrees = (value, side) => `${written(Math.abs(value), this.grid.decimals)}°${locale.sides[side + 2 * (value < 0)]}`;
    return `${degrees(this.grid.lat(cell), 0)} ${degrees(this.grid.lon(cell), 1)}`;
  }

  nameOf(cell) {
    return [this.found, ...this.places].find((place) => place?.cell === cell)?.name;
  }

  showMap() {
    const { layer, period, data } = this;
    const { kind, caption, scale: own } = layer.periods[period];
    const scale = (byId("shared").checked && layer.shared[kind]) || own;
    this.map.paint((cell) => data.value(period, cell), scale, layer.isShaded);
    say("heading", layer.title);
    say("caption", caption);
    say("meaning", layer.meaning);
    say("units", layer.symbol);
    byId("sharing").hidden = !period;

    const boxes = scale.colours.map((colour) => element("span", { style: `background: ${colour}` }));
    if (scale.under) boxes[0].className = "under";
    if (scale.over) boxes.at(-1).className = "over";
    byId("ramp").replaceChildren(...boxes);
    const texts = scale.ticks.map((tick) => written(tick));
    const room = Math.max(...texts.map(({ length }) => 8 * length + 12));
    const every = Math.ceil((texts.length * room) / (byId("ramp").clientWidth || 300));
    const isRound = (tick) => Math.abs(Math.sin((Math.PI * tick) / (every * (scale.ticks[1] - scale.ticks[0])))) < 1e-6;
    const first = Math.max(0, scale.ticks.slice(0, every).findIndex(isRound));
    byId("ticks").replaceChildren(...texts.flatMap((text, index) => {
      const place = (index * (scale.edges.length - 1)) / (texts.length - 1) + scale.under;
      return index % every === first ? [element("span", { style: `left: ${(100 * place) / boxes.length}%` }, text)] : [];
    }));
  }

  showRegions() {
    const { layer, period, data } = this;
    say("regions-caption", dotted(layer.title, layer.periods[period].caption, layer.symbol));
    say("energy", `${words.total} (${layer.energy})`);
    byId("regions").classList.toggle("without-energy", !layer.energy);
    const [whole, ...parts] = atlas.regions.map((region, i) => ({ ...region, figures: data.regions[i][period] }));
    const ends = [whole, ...parts].flatMap(({ figures }) => [figures[2], figures[4]]).filter(Number.isFinite).sort((a, b) => a - b);
    const along = (value) => clamp((100 * (value - ends[0])) / (ends.at(-1) - ends[0] || 1), 0, 100);
    const bar = (from, to) => element("span", { style: `left: ${along(from)}%; width: ${along(to) - along(from)}%` });
    const rows = [whole, ...parts.sort((a, b) => ALPHABET.compare(a.name, b.name))].map(({ name, lines, figures }) => {
      const [mean, , low, , high, , total, share] = figures;
      const button = element("button", { type: "button" }, name);
      button.onclick = () => {
        this.map.showLines(lines);
        if (!lines.length) this.map.showAll();
        byId("frame").scrollIntoView({ block: "center" });
      };
      const energy = written(total ?? NaN, total >= 100 ? 0 : total >= 10 ? 1 : 2);
      const made = row(button, [...figures.slice(0, 6).map((value) => this.format(value)), energy, `${Math.round(100 * share)} %`]);
      made.append(element("td", { class: "range" }, element("div", {}, ...(low === null ? [] : [bar(low, high), bar(mean, mean)]))));
      return made;
    });
    byId("regions").querySelector("tbody").replaceChildren();
    for (const each of rows) byId("regions").querySelector("tbody").append(each);
  }

  point(cell) {
    this.pointed = cell;
    if (cell < 0 || !this.data) return say("readout", "");
    const value = this.data.value(this.period, cell);
    const text = Number.isNaN(value) ? words.no_data : `${this.format(value)} ${this.layer.symbol}`;
    say("readout", dotted(text.trim(), this.nameOf(cell), this.where(cell)));
  }

  async pick(cell) {
    this.cell = cell;
    if (!this.data) return;
    const { grid } = this;
    if (cell !== this.marked) this.map.mark((this.marked = cell));
    const values = await loadSite(grid, cell).catch(complain);
    if (cell !== this.cell || !values) return;
    const { layer, period } = this;
    const place = { name: this.nameOf(cell), where: this.where(cell), lat: grid.lat(cell), lon: grid.lon(cell) };
    this.report = new Report(place, values);
    this.report.show(layer, period, (key) => this.choose({ period: key }));
    say("not-found", "");
    const address = { layer: layer.variable, plane: layer.plane, period: layer.periods[period].key, at: `${place.lat},${place.lon}` };
    history.replaceState(null, "", `#${new URLSearchParams(address)}`);
  }

  /** The cell nearest to "latitude, longitude", or null if that is not on the map. */
  find(text) {
    // Readers may write degrees as the page does, in their own language.
    const english = (side) => "NESW"[locale.sides.indexOf(side)] ?? side;
    text = text.replace(/(?<=°\s*)[^\s\d,;-]+/g, english);
    if (/^[^.]*\d,\d[^.]*\d,\d[^.]*$/.test(text)) text = text.replace(/(?<=\d),(?=\d)/g, ".");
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
    say("not-found", words.not_found.replace("{example}", this.where(this.cell)));
  }
}

function complain(error) {
  say("problem", error.message);
}

loadGrid().then((grid) => (window.explorer = new Explorer(grid))).catch(complain);
