// The filters of a table: one for each column. They go by the column's name, and so outlast a change of table or plan.

const MOST_FILTER_CHOICES = 300;
const FOREMOST_FILTERS = ["period", "scenario"];
const BOUND = String.raw`(-?(?:\d+\.?\d*|\.\d+))%?`;
const [COMPARISON, RANGE] = [new RegExp(`^(<=|>=|<|>|=)?${BOUND}$`), new RegExp(`^${BOUND}(?:\\.\\.|to)${BOUND}$`)];

/** A test of a figure, from such as "> 100", "5" or "10 to 20". Null if the text is none of these. */
function figureTest(typed) {
  // A comma is dropped only where it parts thousands, so that "1,5" is refused and not read as 15.
  const text = typed.replace(/,(?=\d{3}(?!\d))|\s/g, "");
  const [range, comparison] = [RANGE.exec(text), COMPARISON.exec(text)];
  if (range) return (value) => value >= Number(range[1]) && value <= Number(range[2]);
  if (!comparison) return null;
  const [, sign = "=", digits] = comparison;
  const [bound, decimals] = [Number(digits), digits.split(".")[1]?.length ?? 0];
  return {
    "<": (value) => value < bound, "<=": (value) => value <= bound, ">": (value) => value > bound, ">=": (value) => value >= bound,
    "=": (value) => Math.abs(value - bound) <= (bound === 0 ? 0 : 0.5 * 10 ** -decimals),
  }[sign];
}

class ColumnFilters {
  /** By column: `text`, and whether it is a whole name that was chosen from a list. */
  asked = new Map();

  constructor(periods, onChange) {
    Object.assign(this, { periods, onChange });
  }

  /** Another table keeps only the period and the scenario. */
  keepForemost() {
    for (const name of this.asked.keys()) if (!FOREMOST_FILTERS.includes(name)) this.asked.delete(name);
  }

  show(columns) {
    this.columns = columns;
    const isForemost = ({ name }) => FOREMOST_FILTERS.includes(name);
    byId("table-foremost").replaceChildren(...columns.filter(isForemost).map((column) => this.control(column)));
    byId("table-filters").replaceChildren(...columns.filter((column) => !isForemost(column)).map((column) => this.control(column)));
  }

  control(column) {
    const [{ name }, asked] = [column, this.asked.get(column.name)];
    const ask = (text, whole) => {
      if (text) this.asked.set(name, { text, whole });
      else this.asked.delete(name);
      this.onChange();
    };
    const names = column.numeric ? [] : distinct([...column.cells.map(cellText), ...(asked?.whole ? [asked.text] : [])]).filter(Boolean);
    let field;
    if (column.numeric || names.length > MOST_FILTER_CHOICES || asked?.whole === false) {
      field = element("input", { type: "search", value: asked?.text ?? "", placeholder: column.numeric ? "> 100, or 5 to 20" : "contains" });
      field.oninput = () => ask(field.value.trim(), false);
    } else {
      const order = name === "period" ? distinct([...this.periods, ...names]) : null;
      names.sort(order ? (a, b) => order.indexOf(a) - order.indexOf(b) : NATURAL_ORDER.compare);
      field = element("select", {}, ...["all", ...names].map((text) => element("option", {}, text)));
      field.selectedIndex = names.indexOf(asked?.text) + 1;
      field.onchange = () => ask(names[field.selectedIndex - 1], true);
    }
    field.ariaLabel = `Filter by ${name}`;
    return element("label", {}, `${name} `, field);
  }

  /** Those that bear on this table, each with its `words` and a `test` of a row. One that cannot be read has no test. */
  inForce() {
    return this.columns.filter(({ name }) => this.asked.has(name)).map(({ name, cells, numeric, percent }) => {
      const { text, whole } = this.asked.get(name);
      if (!numeric) {
        const test = whole ? (row) => cellText(cells[row]) === text : (row) => cellText(cells[row]).toLowerCase().includes(text.toLowerCase());
        return { words: `${name} ${whole ? "is" : "contains"} ${text}`, test };
      }
      const passes = figureTest(text);
      const shown = (value) => (percent ? Number((100 * value).toPrecision(12)) : value);
      return { words: `${name} ${text}`, test: passes && ((row) => cells[row] !== null && passes(shown(cells[row]))) };
    });
  }
}
