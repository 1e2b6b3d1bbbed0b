import { showComparison } from "./comparison.js";
import { showImport } from "./import.js";
import { navigate } from "./navigation.js";
import { showRun } from "./run.js";
import { showRuns } from "./runs.js";
import { showStudy } from "./study.js";

// A file that is dropped where no view takes it would replace the page.
for (const kind of ["dragover", "drop"]) addEventListener(kind, (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());

navigate([
  [/^\/runs\/(\w+)\/beside\/(\w+)$/, "#/runs", showComparison],
  [/^\/runs\/(\w+)$/, "#/runs", showRun],
  [/^\/runs$/, "#/runs", showRuns],
  [/^\/import$/, "#/import", showImport],
  [/^/, "#/", showStudy],
]);
