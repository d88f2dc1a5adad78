// Weather images. Their rows are even in latitude, so each row is placed on the Mercator map by itself.

import { html, show } from "../dom.js";

const RADAR = "nexrad";
const OFF = "off";

const Raster = L.GridLayer.extend({
  setPictures(pictures) {
    this.pictures = pictures;
    for (const [tile, coords] of this.shown) this.paint(tile, coords);
  },

  initialize(options) {
    L.GridLayer.prototype.initialize.call(this, options);
    this.pictures = [];
    this.shown = new Map();
    this.on("tileunload", ({ tile }) => this.shown.delete(tile));
  },

  createTile(coords) {
    const tile = html("canvas", { width: 256, height: 256 });
    this.shown.set(tile, coords);
    this.paint(tile, coords);
    return tile;
  },

  paint(tile, coords) {
    const context = tile.getContext("2d");
    context.clearRect(0, 0, tile.width, tile.height);
    context.imageSmoothingEnabled = false;
    const latitudeAt = (y) => L.CRS.EPSG3857.pointToLatLng(L.point(0, coords.y * 256 + y), coords.z).lat;
    const latitudes = Array.from({ length: 256 }, (_, y) => latitudeAt(y + 0.5));
    const spanDeg = 360 / 2 ** coords.z;
    for (const picture of this.pictures) {
      for (const turn of [-360, 0, 360]) paintRows(context, picture, latitudes, coords.x * spanDeg - 180 + turn, spanDeg);
    }
  },
});

function paintRows(context, { bitmap, north_deg: north, south_deg: south, west_deg: west, east_deg: east }, latitudes, tileWest, spanDeg) {
  const [from, to] = [Math.max(west, tileWest), Math.min(east, tileWest + spanDeg)];
  if (from >= to) return;
  const [columnsPerDeg, pixelsPerDeg] = [bitmap.width / (east - west), 256 / spanDeg];
  const rows = latitudes.map((lat) => Math.floor((bitmap.height * (north - lat)) / (north - south)));
  for (let top = 0, bottom = 1; top < 256; top = bottom++) {
    while (rows[bottom] === rows[top]) bottom++;
    if (rows[top] < 0 || rows[top] >= bitmap.height) continue;
    const source = [(from - west) * columnsPerDeg, rows[top], (to - from) * columnsPerDeg, 1];
    context.drawImage(bitmap, ...source, (from - tileWest) * pixelsPerDeg, top, (to - from) * pixelsPerDeg, bottom - top);
  }
}

function legendOf(image) {
  const swatches = image.legend.map(({ label, colour: [red, green, blue, opacity] }) => {
    const swatch = html("i", { title: label });
    swatch.style.background = `rgb(${red} ${green} ${blue} / ${opacity / 255})`;
    return swatch;
  });
  const [low, high, unknown] = [image.legend[0], ...image.legend.slice(-2)].map((band) => band.label);
  const scale = html("p", {}, low, html("span", { class: "ramp" }, swatches.slice(0, -1)), high, swatches.at(-1), unknown);
  return [html("p", {}, html("b", {}, image.title), image.time), scale];
}

/** `onShown` gets the bounds of each image that is put up. */
export function imageLayer(map, onShown) {
  const raster = new Raster({ className: "weather-image", opacity: 0.72, pane: "images" }).addTo(map);
  const chooser = html("select", { "aria-label": "Weather image" });
  const legend = html("div", { class: "legend", hidden: "" });
  let [images, choice, wanted, offered] = [[], RADAR, null, null];

  // Regional radar is finer and newer than the national picture, so it is preferred once it has come.
  const chosen = () => (choice === RADAR ? ["nexrad-regional", "nexrad-conus"] : [choice]).map((name) => images.find((each) => each.name === name)).find(Boolean);

  async function draw() {
    const image = chosen();
    const address = image ? `live/${image.name}.png?${image.version}` : null;
    if (address === wanted) return;
    wanted = address;
    const bitmap = address && (await fetch(address).then((reply) => reply.blob()).then(createImageBitmap).catch(() => null));
    if (address !== wanted) return;
    if (!bitmap) wanted = null;
    raster.setPictures(bitmap ? [{ ...image, bitmap }] : []);
    legend.replaceChildren(...(bitmap ? legendOf(image) : []));
    show(legend, Boolean(bitmap));
    if (bitmap) onShown([[image.south_deg, image.west_deg], [image.north_deg, image.east_deg]]);
  }

  function showImages(current) {
    images = current;
    const options = [[RADAR, "NEXRAD"], ...images.map((each) => [each.name, each.title]), [OFF, "No image"]];
    if (String(options) !== offered) {
      offered = String(options);
      if (!options.some(([value]) => value === choice)) choice = RADAR;
      chooser.replaceChildren(...options.map(([value, title]) => html("option", { value }, title)));
      chooser.value = choice;
    }
    draw();
  }

  chooser.addEventListener("change", () => {
    choice = chooser.value;
    draw();
  });
  showImages([]);
  return { chooser, legend, showImages };
}
