// Prints the seconds that supercluster takes to load a file of x and y, as pairs of 64-bit floats from 0 to 1.
import { readFileSync } from "node:fs";
import Supercluster from "supercluster";

const bytes = readFileSync(process.argv[2]);
const values = new Float64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8);

// The inverse of its projection, so that it clusters the same picture.
const longitude = (/** @type {number} */ x) => (x - 0.5) * 360;
const latitude = (/** @type {number} */ y) => (360 * Math.atan(Math.exp((1 - 2 * y) * Math.PI))) / Math.PI - 90;

const points = Array.from({ length: values.length / 2 }, (_, row) => ({
  type: "Feature",
  properties: null,
  geometry: { type: "Point", coordinates: [longitude(values[2 * row]), latitude(values[2 * row + 1])] },
}));

const start = performance.now();
new Supercluster({ radius: 80, extent: 1000, maxZoom: 9 }).load(points);
console.log((performance.now() - start) / 1000);
