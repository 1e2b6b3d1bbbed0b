// Mercator's projection, and the outlines of a TopoJSON world under it. Both axes are in degrees of longitude.

function northing(latitude) {
  const radians = (Math.max(-85, Math.min(85, latitude)) * Math.PI) / 180;
  return (Math.log(Math.tan(Math.PI / 4 + radians / 2)) * 180) / Math.PI;
}

/** The same meridian, written within half a turn of `centre`. */
const near = (longitude, centre) => longitude - 360 * Math.round((longitude - centre) / 360);

/** The meridian opposite the widest stretch without sites, so that a network across the date line stays in one piece. */
function centralMeridian(longitudes) {
  const sorted = longitudes.map((longitude) => near(longitude, 0)).sort((a, b) => a - b);
  const gaps = sorted.map((longitude, i) => (sorted[i + 1] ?? sorted[0] + 360) - longitude);
  const widest = gaps.indexOf(largest(gaps));
  return near(sorted[widest] + gaps[widest] / 2 + 180, 0);
}

function decodeArcs({ arcs, transform: { scale, translate } }) {
  return arcs.map((steps) => {
    let [x, y] = [0, 0];
    return steps.map(([dx, dy]) => [(x += dx) * scale[0] + translate[0], (y += dy) * scale[1] + translate[1]]);
  });
}

/** The outer ring of each polygon in a layer, as x and y with a null between rings. */
function outlines(world, layer, centre) {
  const arcs = decodeArcs(world);
  const polygons = world.objects[layer].geometries.flatMap(({ type, arcs }) => (type === "Polygon" ? [arcs] : arcs));
  const [x, y] = [[], []];
  for (const [outer] of polygons.filter((rings) => rings.length > 0)) {
    const ring = outer.flatMap((arc) => (arc < 0 ? [...arcs[~arc]].reverse() : arcs[arc]));
    // Antarctica circles the pole, so its ring does not close on a flat map.
    if (ring.every(([, latitude]) => latitude < -60)) continue;
    let previous = centre;
    const eastings = ring.map(([longitude]) => (previous = near(longitude, previous)));
    const middle = (smallest(eastings) + largest(eastings)) / 2;
    const turn = near(middle, centre) - middle;
    ring.forEach(([, latitude], i) => {
      x.push(eastings[i] + turn);
      y.push(northing(latitude));
    });
    x.push(null);
    y.push(null);
  }
  return { x, y };
}
