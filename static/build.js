/** Bundles the scripts, styles and fonts into static/dist. */

import { rmSync } from "node:fs";
import { build } from "esbuild";

rmSync("static/dist", { recursive: true, force: true });
await build({
  entryPoints: ["static/src/pages/*.ts", "static/styles/app.css", "static/icon.svg"],
  entryNames: "[name]",
  outdir: "static/dist",
  bundle: true,
  splitting: true,
  format: "esm",
  target: "es2022",
  minify: true,
  loader: { ".woff2": "file", ".svg": "copy" },
  logLevel: "warning",
});
