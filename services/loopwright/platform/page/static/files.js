// Taking a user's files, by a drop or a chooser.

import { element } from "./report.js";
import { menu } from "./server.js";
import { attempt, button, counted, row } from "./widgets.js";

const READABLE = /\.(xlsx|xlsm|xls|ods|csv|tsv|txt|json|fis)$/i;
const IMPORT_NOTES = "notes/clusters.csv";
const megabytes = (bytes) => `${Math.ceil(bytes / 1e6).toLocaleString("en")} MB`;

/** Copies them at once, since a browser refuses to read a file again once the spreadsheet has saved it anew. */
async function copied(named) {
  if (named.length > menu.most_files) throw new Error(`These are ${counted(named.length, "file")}, and the limit is ${menu.most_files}.`);
  const [name, large] = named.find(([, file]) => file.size > menu.most_file_bytes) ?? [];
  if (large) throw new Error(`${name} has ${megabytes(large.size)}, and the limit for a file is ${megabytes(menu.most_file_bytes)}.`);
  const bytes = named.reduce((total, [, file]) => total + file.size, 0);
  if (bytes > menu.most_bytes) throw new Error(`The files have ${megabytes(bytes)}, and the limit for all is ${menu.most_bytes >> 20} MB.`);
  const unreadable = (name) => Promise.reject(new Error(`${name} cannot be read. Is it still being saved, or is it a folder among files?`));
  return Promise.all(named.map(async ([name, file]) => ({ name, blob: new Blob([await file.arrayBuffer().catch(() => unreadable(name))]) })));
}

function ofStudy(named, folder) {
  const kept = named.filter(([name]) => name === IMPORT_NOTES || (READABLE.test(name) && !/^(\.|~\$)|\//.test(name)));
  if (!kept.length) throw new Error(`The folder ${folder} holds no workbook, CSV file or JSON file.`);
  return kept;
}

async function filesIn(folder, prefix = "") {
  const [reader, named] = [folder.createReader(), []];
  for (let batch; (batch = await new Promise((done, failed) => reader.readEntries(done, failed))).length; ) {
    for (const entry of batch) {
      if (entry.isFile) named.push([prefix + entry.name, await new Promise((done, failed) => entry.file(done, failed))]);
      else if (IMPORT_NOTES.startsWith(`${prefix}${entry.name}/`)) named.push(...(await filesIn(entry, `${entry.name}/`)));
    }
  }
  return named;
}

/** Takes whatever is dropped on the window while the view lasts. `take` gets the files, and the name of their folder. */
export function dropZone({ words, many, take, signal }) {
  const zone = element("section", { className: "drop" });
  const receive = (gather) =>
    attempt(zone, zone, async () => {
      const [named, folder] = await gather();
      if (named.length > 1 && !many) throw new Error("Give one file at a time.");
      if (named.length) await take(await copied(folder ? ofStudy(named, folder) : named), folder);
    });

  function chooser(text, properties) {
    const input = element("input", { type: "file", hidden: true, ...properties });
    input.onchange = () => {
      const files = [...input.files];
      input.value = ""; // Or choosing the mended file again would count as no change.
      const [folder] = files[0]?.webkitRelativePath.split("/") ?? [];
      receive(() => [files.map((file) => [folder ? file.webkitRelativePath.slice(folder.length + 1) : file.name, file]), folder]);
    };
    return [button(text, () => input.click()), input];
  }

  function dropped({ dataTransfer: { items, files } }) {
    const [entry, loose] = [items[0]?.webkitGetAsEntry(), [...files]];
    receive(async () => (entry?.isDirectory && loose.length === 1 ? [await filesIn(entry), entry.name] : [loose.map((file) => [file.name, file])]));
  }

  for (const kind of ["dragover", "dragleave", "drop"]) {
    addEventListener(kind, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      zone.classList.toggle("over", kind === "dragover");
      if (kind === "drop") dropped(event);
    }, { signal });
  }
  const choosers = many
    ? [...chooser("Choose files", { multiple: true, id: "files" }), ...chooser("Choose a folder", { webkitdirectory: true, id: "folder" })]
    : chooser("Choose a file", { id: "files" });
  zone.append(element("p", {}, words), row(...choosers));
  return zone;
}
