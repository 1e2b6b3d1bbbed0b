// Making a study of an export, by picking its columns.

import { Form } from "./fields.js";
import { dropZone } from "./files.js";
import { fileFrom, held, hold } from "./held.js";
import { go } from "./navigation.js";
import { element, grouped } from "./report.js";
import { menu, post } from "./server.js";
import { attempt, button, heading, link, note, problemText, row, save, section, table } from "./widgets.js";

let chosen = null;

/** With `adding`, the export goes into the study that is open. */
export function startImport(file, { adding, sheet = "" }) {
  chosen = { file, adding, sheet };
  go("#/import");
}

function outcome({ account, warnings = [] }, study, reword) {
  const downloads = study.files.map((file) => button(`Download ${file.name}`, () => save(file)));
  return Object.assign(section("Imported",
    element("pre", {}, reword(account.join("\n"))),
    ...warnings.map((warning) => element("p", { className: "warning" }, element("strong", {}, "Warning: "), problemText(warning, reword))),
    note("Your own files are unchanged. Download the study to keep it, and to add what is missing."),
    row(link("Go to the study", "#/", "button primary"), ...downloads),
  ), { id: "imported", tabIndex: -1 });
}

export async function showImport(view, signal) {
  const words = "Drop order or shipment lines here, as a CSV file or a workbook.";
  const take = ([file]) => startImport(file, { adding: false });
  view.append(heading(chosen ? `Import ${chosen.file.name}` : "Import an export"), dropZone({ words, many: false, take, signal }));
  if (!chosen) return;
  const [{ file, adding, sheet }, open] = [chosen, held?.files?.some(({ blob }) => blob === chosen.file.blob) ? null : held];
  const { examples, values } = (await post("page/export:propose", sheet ? { sheet } : {}, [file], signal)).view;

  const headings = examples.map(([name]) => name);
  const proposed = Object.fromEntries([...grouped(values, ([name]) => name)].map(([name, pairs]) => [name, pairs.map(([, value]) => value).join("\n")]));
  const form = new Form(menu.import_fields.map((field) => (field.form === "column" ? { ...field, choices: headings } : field)), proposed);
  const add = element("input", { type: "checkbox", checked: adding });
  const submit = element("button", { className: "primary" }, "Import");
  const whole = element("form", {}, form.shown, open?.files ? element("p", {}, element("label", {}, add, ` Add to ${open.name}`)) : "", submit);
  whole.elements.sheet.onchange = ({ target }) => startImport(file, { adding: add.checked, sheet: target.value.trim() });
  whole.onsubmit = (event) => {
    event.preventDefault();
    attempt(submit, whole, async () => {
      const into = add.checked && open?.files ? open : null;
      const answer = await post("page/export:import", form.fill({}), [file, ...(into?.files ?? [])], signal);
      const study = { name: into?.name ?? answer.files[0].name, files: answer.files.map(fileFrom) };
      await hold(study);
      document.getElementById("imported")?.remove();
      view.appendChild(outcome(answer, study, form.reword)).focus();
    }, form.reword);
  };
  view.append(element("div", { className: "pair" },
    section("Pick the columns", note("These are proposed from the headings. Check them."), whole),
    section("What the file holds", table(["Column", "First values"], examples.map(([name, first]) => [name, first.join(" | ")]))),
  ));
}
