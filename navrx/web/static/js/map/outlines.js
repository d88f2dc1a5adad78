// Land, borders and state lines from the bundled atlases, and a graticule that keeps a close view from being blank.

const UNITED_STATES = "840"; // drawn from its own, finer atlas
const LAND = { fillColor: "#141b22", fillOpacity: 1, color: "#3d4d5d", weight: 1, interactive: false };
const GRID_STEPS_DEG = [30, 10, 5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001];

/** The atlases are spherical; a flat map needs longitudes that run on across the 180th meridian. */
function flattened(ring) {
  let previous = ring[0][0];
  return ring.map(([lon, lat]) => {
    previous = lon + 360 * Math.round((previous - lon) / 360);
    return [lat, previous];
  });
}

async function polygons(file, name) {
  const atlas = await (await fetch(`vendor/${file}`)).json();
  const features = topojson.feature(atlas, atlas.objects[name]).features.filter((each) => each.id !== UNITED_STATES);
  const parts = features.flatMap(({ geometry }) =>
    geometry.type === "Polygon" ? [geometry.coordinates] : geometry.coordinates,
  );
  return parts.map((rings) => rings.map(flattened));
}

export async function addOutlines(map) {
  const renderer = L.canvas({ pane: "land", padding: 0.3 });
  const atlases = await Promise.all([
    polygons("countries-50m.json", "countries"),
    polygons("states-10m.json", "states"),
  ]);
  for (const rings of atlases.flat()) {
    L.polygon(rings, { ...LAND, renderer }).addTo(map);
    if (rings[0].every(([, lon]) => lon > 165) || rings[0].some(([, lon]) => lon > 180)) {
      L.polygon(
        rings.map((ring) => ring.map(([lat, lon]) => [lat, lon - 360])),
        { ...LAND, renderer },
      ).addTo(map);
    }
  }
  map.getContainer().classList.add("outlined");
}

export function addGraticule(map) {
  const grid = L.polyline([], { className: "graticule", interactive: false, pane: "graticule" }).addTo(map);
  function draw() {
    const view = map.getBounds().pad(0.5);
    const [south, north, west, east] = [view.getSouth(), view.getNorth(), view.getWest(), view.getEast()];
    const step = GRID_STEPS_DEG.find((deg) => (north - south) / deg > 5) ?? GRID_STEPS_DEG.at(-1);
    const lines = [];
    for (let lat = step * Math.ceil(south / step); lat < north; lat += step)
      lines.push([
        [lat, west],
        [lat, east],
      ]);
    for (let lon = step * Math.ceil(west / step); lon < east; lon += step)
      lines.push([
        [south, lon],
        [north, lon],
      ]);
    grid.setLatLngs(lines);
  }
  map.on("moveend", draw);
  draw();
}
