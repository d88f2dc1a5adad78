// Weather images. Their rows are even in latitude, so each row is placed on the Mercator map by itself.

import { html, show } from "../dom.js";

const RADAR = "nexrad";
const RADARS = ["nexrad-conus", "nexrad-regional"]; // the finer and newer one goes on top
const OFF = "off";

const cssColour = ([red, green, blue, opacity]) => `rgb(${red} ${green} ${blue} / ${opacity / 255})`;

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
    if (!this.pictures.length) return;
    context.imageSmoothingEnabled = false;
    const latitudeAt = (y) => L.CRS.EPSG3857.pointToLatLng(L.point(0, coords.y * 256 + y), coords.z).lat;
    const latitudes = Array.from({ length: 256 }, (_, y) => latitudeAt(y + 0.5));
    const spanDeg = 360 / 2 ** coords.z;
    context.globalCompositeOperation = "source-over";
    context.fillStyle = cssColour(this.pictures[0].legend.at(-1).colour);
    context.fillRect(0, 0, tile.width, tile.height); // beyond an image there is no data, which is not fine weather
    for (const picture of this.pictures) {
      for (const [bitmap, operation] of [
        [picture.coverage, "destination-out"],
        [picture.weather, "source-over"],
      ]) {
        context.globalCompositeOperation = operation;
        for (const turn of [-360, 0, 360])
          paintRows(context, bitmap, picture, latitudes, coords.x * spanDeg - 180 + turn, spanDeg);
      }
    }
  },
});

function paintRows(
  context,
  bitmap,
  { north_deg: north, south_deg: south, west_deg: west, east_deg: east },
  latitudes,
  tileWest,
  spanDeg,
) {
  const [from, to] = [Math.max(west, tileWest), Math.min(east, tileWest + spanDeg)];
  if (from >= to) return;
  const [columnsPerDeg, pixelsPerDeg] = [bitmap.width / (east - west), 256 / spanDeg];
  const rows = latitudes.map((lat) => Math.floor((bitmap.height * (north - lat)) / (north - south)));
  for (let top = 0, bottom = 1; top < 256; top = bottom++) {
    while (rows[bottom] === rows[top]) bottom++;
    if (rows[top] < 0 || rows[top] >= bitmap.height) continue;
    const source = [(from - west) * columnsPerDeg, rows[top], (to - from) * columnsPerDeg, 1];
    context.drawImage(
      bitmap,
      ...source,
      (from - tileWest) * pixelsPerDeg,
      top,
      (to - from) * pixelsPerDeg,
      bottom - top,
    );
  }
}

/** An image, split into where it has data and what it shows there. Its opacity tells a "no data" pixel. */
async function loadPicture(image) {
  const bitmap = await createImageBitmap(await (await fetch(`live/${image.name}.png?${image.version}`)).blob());
  const context = html("canvas", { width: bitmap.width, height: bitmap.height }).getContext("2d", {
    willReadFrequently: true,
  });
  context.drawImage(bitmap, 0, 0);
  const weather = context.getImageData(0, 0, bitmap.width, bitmap.height);
  const coverage = new ImageData(bitmap.width, bitmap.height);
  const unknown = image.legend.at(-1).colour[3];
  for (let opacity = 3; opacity < weather.data.length; opacity += 4) {
    if (weather.data[opacity] === unknown) weather.data[opacity] = 0;
    else coverage.data[opacity] = 255;
  }
  return { ...image, weather: await createImageBitmap(weather), coverage: await createImageBitmap(coverage) };
}

function legendOf(pictures) {
  const bands = pictures.at(-1).legend;
  const swatches = bands.map(({ label, colour }) => {
    const swatch = html("i", { title: label });
    swatch.style.background = cssColour(colour);
    return swatch;
  });
  const [low, high, unknown] = [bands[0], ...bands.slice(-2)].map((band) => band.label);
  const scale = html(
    "p",
    {},
    low,
    html("span", { class: "ramp" }, swatches.slice(0, -1)),
    high,
    swatches.at(-1),
    unknown,
  );
  return [
    html(
      "p",
      {},
      [...pictures].reverse().flatMap((each) => [html("b", {}, each.title), each.time]),
    ),
    scale,
  ];
}

/** `onShown` gets the bounds of each image that is put up. */
export function imageLayer(map, onShown) {
  const raster = new Raster({ className: "weather-image", opacity: 0.72, pane: "images" }).addTo(map);
  const chooser = html("select", { "aria-label": "Weather image" });
  const legend = html("div", { class: "legend", hidden: "" });
  let [images, choice, wanted, offered] = [[], RADAR, null, null];

  async function draw() {
    const chosen = (choice === RADAR ? RADARS : [choice]).flatMap((name) =>
      images.filter((each) => each.name === name),
    );
    const versions = String(chosen.map((each) => each.version));
    if (versions === wanted) return;
    wanted = versions;
    const load = (image) => raster.pictures.find((each) => each.version === image.version) ?? loadPicture(image);
    const pictures = await Promise.all(chosen.map(load)).catch(() => []);
    if (versions !== wanted) return;
    if (pictures.length < chosen.length) wanted = null;
    const top = pictures.at(-1);
    raster.setPictures(pictures);
    legend.replaceChildren(...(top ? legendOf(pictures) : []));
    show(legend, Boolean(top));
    if (top)
      onShown([
        [top.south_deg, top.west_deg],
        [top.north_deg, top.east_deg],
      ]);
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
