// Writes dist/: the script, the style sheet, and the licences of the packages in them.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";

const { metafile } = buildSync({
  entryPoints: ["src/main.tsx"],
  outdir: "dist",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  legalComments: "none",
  metafile: true,
});

const directories = Object.keys(metafile.inputs).flatMap(
  (input) => input.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? [],
);
const notices = [...new Set(directories)].sort().map((directory) => {
  const { name, version, license } = JSON.parse(readFileSync(`${directory}/package.json`, "utf8"));
  const file = readdirSync(directory).find((file) => /^licen[cs]e/i.test(file));
  return `=== ${name} ${version}\n\n${file ? readFileSync(`${directory}/${file}`, "utf8") : license}`;
});
writeFileSync("dist/licenses.txt", notices.join("\n\n"));
