// The view of a study: where it comes from, what is wrong with it, its map, and the question.

import { dropZone } from "./files.js";
import { showFindings } from "./findings.js";
import { fileFrom, held, hold, inspected } from "./held.js";
import { startImport } from "./import.js";
import { siteMap } from "./map.js";
import { go } from "./navigation.js";
import { questionForm } from "./question.js";
import { element } from "./report.js";
import { get, menu } from "./server.js";
import { ask, button, counted, heading, link, row, save, section } from "./widgets.js";

const isTable = ({ name }) => /\.(csv|tsv|txt|fis)$/i.test(name);

/** Some of a study's files may be mended ones, or may be a smaller study. Only the user knows which. */
async function merged(files) {
  const names = new Set(files.map(({ name }) => name));
  const others = (held?.files ?? []).filter(({ name }) => !names.has(name));
  const replaces = others.length < held?.files?.length;
  if (!others.length || !(replaces || (others.some(isTable) && files.every(isTable)))) return null;
  const words = `"${held.name}" has ${counted(others.length, "other file")}. Do you want to keep them beside what you gave now?`;
  const answer = await ask("Part of this study?", [element("p", {}, words)], ["Update this study", "Start a new study", "Cancel"]);
  if (answer === "Start a new study") return null;
  return answer === "Update this study" ? { name: held.name, files: [...others, ...files] } : held;
}

async function take(files, folder) {
  const sameFiles = held?.files?.length === files.length && held.files.every(({ name }) => files.some((file) => file.name === name));
  const name = folder || (files.length === 1 ? files[0].name : sameFiles ? held.name : `Study of ${counted(files.length, "file")}`);
  await hold((!folder && (await merged(files))) || { name, files });
  go("#/");
}

async function openExample(name) {
  const example = await get(`page/examples/${name}`);
  await hold({ name: example.study.name, files: [fileFrom(example.study)] });
  example.export ? startImport(fileFrom(example.export), { adding: true }) : go("#/");
}

function starts() {
  const blank = button("Download the blank workbook", async () => save(fileFrom((await get("page/examples/blank")).study)));
  const examples = menu.examples.map(([name, summary]) => element("li", {}, button(name, () => openExample(name)), element("span", {}, summary)));
  return [
    element("div", { className: "pair" },
      section("Start from nothing", element("p", {}, "The workbook has every table, with guidance. Fill in those that you need, and drop it here."), blank),
      section("Start from an export", element("p", {}, "Order lines from your ERP system become customers and demand. You pick the columns."), link("Import an export", "#/import", "button")),
    ),
    section("Start from an example", element("ul", { className: "examples" }, ...examples)),
  ];
}

export async function showStudy(view, signal) {
  const study = held;
  if (!study) {
    const words = `Drop a workbook, CSV files, their folder or a JSON file here. A file may have ${menu.most_file_bytes / 1e6} MB.`;
    view.append(heading("Design a closed-loop supply chain"), dropZone({ words, many: true, take, signal }), ...starts());
    return;
  }
  const status = element("p", { id: "summary", role: "status" }, "Checking the tables…");
  const words = study.files
    ? "Edit the study in your spreadsheet, save it, and drop it here again."
    : "These are the tables of an earlier run, without their files. To change them, drop the whole study here again.";
  const zone = dropZone({ words, many: true, take, signal });
  const downloads = (study.files ?? []).map((file) => button(`Download ${file.name}`, () => save(file)));
  zone.lastChild.append(downloads.length > 1 ? element("details", {}, element("summary", {}, counted(downloads.length, "file")), row(...downloads)) : (downloads[0] ?? ""));
  const another = element("details", { className: "another" }, element("summary", {}, "Start another study"), ...starts());
  view.append(heading(study.name), status, zone, another);

  const found = await inspected(study, signal).catch((error) => {
    status.remove();
    throw error;
  });
  status.textContent = found.summary;
  status.className = found.valid ? "good" : "bad";
  const asExport = () => startImport(study.files[0], { adding: false });
  const advice = found.may_be_export && section("Is this an export?", element("p", {}, "It has none of a study's tables. If it holds order lines, a study can be made of them."), button("Import it", asExport, "primary"));
  const findings = showFindings(found.findings);
  const map = found.map && siteMap(found.map, signal);
  const question = found.questions.length > 0 && (await questionForm(study, found, signal));
  const beside = element("div", { className: "pair" }, ...[found.valid && question, map, !found.valid && question].filter(Boolean));
  another.before(...[advice, findings, beside].filter(Boolean));
}
