const feature = (properties, type, coordinates) => ({
  type: "Feature",
  properties,
  geometry: { type, coordinates },
});
const ring = (west, south, east, north) => [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
  [west, south],
];
const circle = (name, lat, lon, radius, more) => feature({ name, radius, ...more }, "Point", [lon, lat]);
const box = (name, ...sides) => feature({ name }, "Polygon", [ring(...sides)]);
const collection = (...features) => ({ type: "FeatureCollection", features });

module.exports = { feature, ring, circle, box, collection };
