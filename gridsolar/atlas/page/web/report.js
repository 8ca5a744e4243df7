// A site's report: its figures, charts and table. Names from files reach the page as text nodes only, never as markup.

const LINES = [INK, "#e07b1a", "#3f7fbf"];
const PLOT = { left: 34, right: 316, top: 8, bottom: 122 }; // within a chart of 320 × 140
const byId = (id) => document.getElementById(id);
const say = (id, text) => (byId(id).textContent = text);
const dotted = (...parts) => parts.filter(Boolean).join(" · ");

function element(tag, attributes, ...children) {
  const isSvg = ["line", "polygon", "polyline", "rect", "text", "title"].includes(tag);
  const made = isSvg ? document.createElementNS(byId("chart").namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** A cell may be a list of its parts. */
function row(heading, cells, current = false) {
  const head = element("th", { scope: "row" }, ...[heading].flat());
  const data = cells.map((cell) => element("td", {}, ...[cell].flat()));
  return element("tr", { class: current ? "current" : "" }, head, ...data);
}

/** A chart's frame for some values: its ruled lines with their numbers, and the height of any value. */
function frameFor(values, unit = "") {
  const known = values.filter(Number.isFinite);
  const [low, high] = [Math.min(0, ...known), Math.max(0, ...known)];
  const top = high > low ? high + 0.05 * (high - low) : 1;
  const level = (value) => PLOT.bottom - ((PLOT.bottom - PLOT.top) * (value - low)) / (top - low);
  const [parts, step] = [[], roundStep((top - low) / 5)];
  for (let count = Math.ceil(low / step); count * step <= top; count++) {
    const y = level(count * step);
    parts.push(element("line", { x1: PLOT.left, x2: PLOT.right, y1: y, y2: y }));
    parts.push(element("text", { x: PLOT.left - 5, y: y + 3, "text-anchor": "end" }, written(count * step) + unit));
  }
  return { level, parts };
}

const across = (share) => PLOT.left + share * (PLOT.right - PLOT.left);
const below = (share, text) => element("text", { x: across(share), y: 136, "text-anchor": "middle" }, text);

/** The sun's azimuth and elevation in degrees, from midnight to midnight. */
function sunPath(latitude, declination) {
  const [lat, tilt] = [latitude, declination].map((degrees) => (degrees * Math.PI) / 180);
  return Array.from({ length: 289 }, (_, step) => {
    const hour = (step / 144 - 1) * Math.PI;
    const up = Math.sin(lat) * Math.sin(tilt) + Math.cos(lat) * Math.cos(tilt) * Math.cos(hour);
    const north = Math.cos(lat) * Math.sin(tilt) - Math.sin(lat) * Math.cos(tilt) * Math.cos(hour);
    return [Math.atan2(-Math.cos(tilt) * Math.sin(hour), north), Math.asin(up)].map((angle) => (angle * 180) / Math.PI);
  });
}

class Report {
  /** `values` has a list for the name of each layer and curve. */
  constructor(place, values) {
    Object.assign(this, { place, values });
    this.layers = atlas.layers.filter((layer) => !atlas.layers.some((other) => this.uncertaintyOf(other) === layer));
  }

  uncertaintyOf({ variable, plane }) {
    return atlas.layers.find((other) => other.variable === `${variable}_uncertainty` && other.plane === plane);
  }

  text(layer, period) {
    return written(this.values.get(layer.name)[period], layer.periods[period].decimals);
  }

  /** With the map's layer and period in front. `choose(key)` follows a click on a month. */
  show(layer, period, choose) {
    const { name, where } = this.place;
    say("place-name", name ?? where);
    say("place-where", name === undefined ? "" : atlas.grid.stations ? where : words.cell.replace("{place}", where));
    say("place-value", this.text(layer, period));
    say("place-units", Number.isNaN(this.values.get(layer.name)[period]) ? "" : layer.symbol);
    say("place-when", dotted(layer.title, layer.periods[period].caption));
    this.showFigures(layer, layer.periods[period].key);
    const shown = [this.showMonths(layer, period, choose), this.showDay(layer), this.showHorizon(), this.showTable(layer, period)];
    ["months", "day", "horizon", "values"].forEach((id, index) => (byId(id).hidden = !shown[index]));
    byId("details").hidden = !shown.includes(true);
  }

  showFigures(current, key) {
    byId("figures").tBodies[0].replaceChildren(...this.layers.map((layer) => {
      const period = Math.max(0, layer.periods.findIndex((each) => each.key === key));
      const margin = this.values.get(this.uncertaintyOf(layer)?.name)?.[period];
      const plusMinus = Number.isFinite(margin) ? `± ${written(margin, layer.periods[period].decimals)}` : "";
      const heading = [layer.title, element("small", {}, layer.planeTitle)];
      return row(heading, [[this.text(layer, period), element("small", {}, plusMinus)], layer.symbol], layer === current);
    }));
    say("caveat", this.layers.length < atlas.layers.length ? words.uncertain : words.estimates);
  }

  showMonths(layer, period, choose) {
    const parts = partsOf(layer);
    const values = parts.map((each) => this.values.get(layer.name)[each]);
    const frame = frameFor(values);
    parts.forEach((each, index) => {
      const [value, { label, key }] = [values[index], layer.periods[each]];
      frame.parts.push(below((index + 0.5) / parts.length, shortLabel(layer.periods[each])));
      if (Number.isNaN(value)) return;
      const [x, width] = [across((index + 0.12) / parts.length), across(0.76 / parts.length) - PLOT.left];
      const shape = { x, width, y: frame.level(Math.max(value, 0)), height: frame.level(0) - frame.level(Math.abs(value)) };
      const tip = element("title", {}, `${label}: ${this.text(layer, each)} ${layer.symbol}`);
      frame.parts.push(element("rect", { ...shape, rx: 1.5, class: each === period ? "current" : "" }, tip));
      frame.parts.at(-1).onclick = () => choose(key);
    });
    byId("chart").replaceChildren(...frame.parts);
    return parts.length > 0;
  }

  /** That of the map's layer or, if it has none, of the first that has. */
  showDay(current) {
    const daysOf = ({ variable, plane }) => atlas.curves.filter((each) => each.variable === variable && each.plane === plane);
    const layer = [current, ...atlas.layers].find((each) => each.variable !== "horizon" && daysOf(each).length);
    if (!layer) return false;
    const days = daysOf(layer);
    const { level, parts } = frameFor(days.flatMap(({ name }) => this.values.get(name)));
    days.forEach(({ name, label, along }, index) => {
      const points = along.map((hour, at) => [across((hour + 0.5) / 24), level(this.values.get(name)[at])]);
      parts.push(element("polyline", { points: points.filter(([, y]) => Number.isFinite(y)).join(" "), stroke: LINES[index] }));
      const key = { x: PLOT.right, y: 20 + 12 * index, "text-anchor": "end", style: `fill: ${LINES[index]}` };
      parts.push(element("text", key, label));
    });
    byId("day-chart").replaceChildren(...parts, ...[3, 6, 9, 12, 15, 18, 21].map((hour) => below(hour / 24, hour)));
    say("day-caption", dotted(layer.title, days[0].symbol || "kW/kWp", days[0].isSolar ? words.solar_time : words.hour));
    return true;
  }

  showHorizon() {
    const curve = atlas.curves.find(({ variable }) => variable === "horizon");
    const heights = this.values.get(curve?.name);
    if (!heights?.every(Number.isFinite)) return false;
    const first = this.place.lat < 0 ? 180 : 0; // so that the noon sun is in the middle
    const share = (azimuth) => ((azimuth - first + 720) % 360) / 360;
    const paths = [0, 23.44, -23.44].map((declination) => sunPath(this.place.lat, declination));
    const { level, parts } = frameFor([...heights, ...paths.map((path) => path[144][1])].map((each) => Math.max(each, 0)), "°");
    paths.forEach((path, index) => {
      const runs = [[]];
      path.forEach(([azimuth, height], step) => {
        if (height < 0 || (step && Math.abs(share(azimuth) - share(path[step - 1][0])) > 0.5)) runs.push([]);
        if (height >= 0) runs.at(-1).push([across(share(azimuth)), level(height)]);
      });
      for (const run of runs.filter(({ length }) => length)) parts.push(element("polyline", { points: run.join(" "), stroke: LINES[index] }));
    });
    const skyline = curve.along.map((azimuth, at) => [share(azimuth), Math.max(heights[at], 0)]).sort((a, b) => a[0] - b[0]);
    const outline = [[0, 0], ...skyline, [1, skyline[0][1]], [1, 0]].map(([x, y]) => [across(x), level(y)]);
    parts.push(element("polygon", { points: outline.join(" ") }));
    byId("horizon-chart").replaceChildren(...parts, ...[0, 1, 2, 3, 4].map((side) => below(side / 4, locale.sides[(side + first / 90) % 4])));
    return true;
  }

  /** Every quantity that has months, month by month. */
  showTable(current, period) {
    const layers = this.layers.filter((layer) => partsOf(layer).length);
    if (!layers.length) return false;
    const columns = [...partsOf(layers[0]), 0].map((each) => layers[0].periods[each]);
    const headings = columns.map((each) => element("th", { scope: "col" }, shortLabel(each)));
    byId("values").tHead.replaceChildren(element("tr", {}, element("td", {}), ...headings));
    byId("values").tBodies[0].replaceChildren(...layers.map((layer) => {
      const places = columns.map(({ key }) => layer.periods.findIndex((each) => each.key === key));
      const heading = [layer.title, element("small", {}, dotted(layer.planeTitle, layer.symbol))];
      return row(heading, places.map((each) => (each < 0 ? "" : this.text(layer, each))), layer === current);
    }));
    return true;
  }

  save() {
    const { name, lat, lon } = this.place;
    // As in the atlas's own tables, an apostrophe keeps a spreadsheet from running a name as a formula.
    const plain = (text) => `"${text.replace(/^(?=\s*[=+\-@]|[\t\r])/, "'").replaceAll('"', '""')}"`;
    const lines = [...atlas.layers, ...atlas.curves].flatMap((series) => this.values.get(series.name).map((value, at) => {
      const isDay = series.along && series.variable !== "horizon";
      const texts = [series.variable + (isDay ? "_profile" : ""), series.plane, series.label ?? series.periods[at].label, series.units];
      const along = isDay ? [series.along[at], ""] : ["", series.along?.[at]];
      return [plain(name ?? ""), lat, lon, ...texts.map(plain), Number.isNaN(value) ? "" : value, ...along];
    }));
    const text = ["\ufeffname,cell_lat,cell_lon,variable,plane,period,units,value,hour,azimuth", ...lines, ""].join("\n");
    const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
    element("a", { href, download: `site_${lat}_${lon}.csv` }).click();
  }
}

/** The places of a layer's months among its periods or, if it has none, those of its seasons. */
function partsOf({ periods }) {
  const wanted = periods.some(({ kind }) => kind === "month") ? "month" : "season";
  return periods.flatMap(({ kind }, index) => (kind === wanted ? [index] : []));
}

function shortLabel({ key, kind, label }) {
  if (kind !== "season") return kind === "month" ? locale.months[key - 1] : label;
  const middle = 3 * ["DJF", "MAM", "JJA", "SON"].indexOf(key);
  return `${locale.months.at(middle - 1)}–${locale.months[middle + 1]}`;
}
