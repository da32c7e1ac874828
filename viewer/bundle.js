// Usage: node bundle.js OUTPUT_FOLDER
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { GEOGRAPHY_CREDIT, GEOGRAPHY_PACKAGE, geography } from "./geography.js";

const outdir = process.argv[2];
if (!outdir) throw new Error("Name the output folder.");

const options = {
  entryNames: "[name]",
  outdir,
  bundle: true,
  minify: true,
  metafile: true,
  target: "es2022",
  loader: { ".woff2": "binary", ".css": "text" },
  banner: { js: "/*! Third-party notices: licenses.txt, beside this file. */" },
  logLevel: "warning",
};
const { metafile } = await build({ ...options, entryPoints: ["web/embed.ts", "web/page/page.ts"] });
// This one goes into the Python package, and not into the program.
await build({ ...options, entryPoints: ["web/notebook/widget.ts"], format: "esm" });
for (const file of ["index.html", "page.css", "icon.svg"]) copyFileSync(join("web/page", file), join(outdir, file));
for (const scale of ["50m", "10m"]) writeFileSync(join(outdir, `world-${scale}.json`), geography(scale));

const packageFolder = /^.*node_modules\/(@[^/]+\/)?[^/]+/;
const folders = new Set(Object.keys(metafile.inputs).flatMap((input) => input.match(packageFolder)?.[0] ?? []));
const notices = [...folders, GEOGRAPHY_PACKAGE].sort().map((folder) => {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (!file) throw new Error(`${folder} has no licence file.`);
  return `${folder.split("node_modules/").at(-1)}\n\n${readFileSync(join(folder, file), "utf8")}`;
});
writeFileSync(join(outdir, "licenses.txt"), [...notices, GEOGRAPHY_CREDIT].join("\n\n"));
