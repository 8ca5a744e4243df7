// The atlas's description, and its arrays of numbers. writer.py writes both.

const atlas = JSON.parse(document.getElementById("atlas").textContent);
const { words, locale } = atlas;
const MISSING = -(2 ** 31);

/** Whole numbers from text: base64 of deflated differences, with all first bytes first. */
async function unpack(text) {
  const binary = atob(text);
  const packed = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) packed[i] = binary.charCodeAt(i);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = bytes.length / 4;
  const numbers = new Int32Array(count);
  for (let i = 0, sum = 0; i < count; i++) {
    const folded = bytes[i] | (bytes[i + count] << 8) | (bytes[i + 2 * count] << 16) | (bytes[i + 3 * count] << 24);
    numbers[i] = sum = (sum + ((folded >>> 1) ^ -(folded & 1))) | 0;
  }
  return numbers;
}

/** A file of data/. It is a script, because a page opened from disk may not fetch files. */
function load(file) {
  return new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = file;
    script.onload = () => resolve(script.content);
    script.onerror = () => reject(new Error(words.missing.replace("{file}", file)));
    document.head.append(script);
  });
}

async function loadGrid() {
  const content = await load(atlas.grid.file);
  const [cells, lat, lon] = await Promise.all([content.cells, content.lat, content.lon].map(unpack));
  const shade = content.shade && Float32Array.from(await unpack(content.shade), (level) => level / 20);
  const places = { lat: (cell) => lat[cell] / 1e5, lon: (cell) => lon[cell] / 1e5 };
  return { ...atlas.grid, ...places, cells, shade, count: lat.length };
}

const LAYERS_KEPT = 4;
const recentLayers = new Map();

/** A layer's `value(period, cell)`, NaN where there is none, and its `regions` as [region][period][statistic]. */
function loadLayer(layer) {
  const loading = recentLayers.get(layer) ?? load(layer.file).then(async (content) => {
    const numbers = await Promise.all(content.periods.map(unpack));
    const units = layer.periods.map((period) => 10 ** period.stored);
    const value = (period, cell) => (numbers[period][cell] === MISSING ? NaN : numbers[period][cell] / units[period]);
    return { value, regions: content.regions };
  });
  recentLayers.delete(layer);
  recentLayers.set(layer, loading);
  if (recentLayers.size > LAYERS_KEPT) recentLayers.delete(recentLayers.keys().next().value);
  return loading;
}

let recentTile = {};

/** All that is known of one cell: for the name of each layer or curve, its values. */
async function loadSite(grid, cell) {
  const number = Math.floor(cell / grid.tile);
  if (recentTile.number !== number) {
    const unpacked = async ([name, text]) => [name, await unpack(text)];
    const all = load(`data/sites_${number}.js`).then((content) => Promise.all(Object.entries(content).map(unpacked)));
    recentTile = { number, all };
  }
  const tile = new Map(await recentTile.all);
  const [width, place] = [Math.min(grid.tile, grid.count - number * grid.tile), cell % grid.tile];
  return new Map([...atlas.layers, ...atlas.curves].map(({ name, periods, along, stored }) => [
    name,
    (periods ?? along).map((period, row) => {
      const whole = tile.get(name)[row * width + place];
      return whole === MISSING ? NaN : whole / 10 ** (period.stored ?? stored);
    }),
  ]));
}

/** A number as the atlas's language writes it. */
function written(value, decimals) {
  if (!Number.isFinite(value)) return words.no_data;
  return (decimals === undefined ? `${+value.toPrecision(10)}` : value.toFixed(decimals)).replace(".", locale.decimal);
}
