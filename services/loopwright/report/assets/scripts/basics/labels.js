// Text in drawings: measured, wrapped, and put where nothing else is. A label is whole or left out, never cut.

const LABEL_FAMILY = "system-ui, sans-serif";
/** Plotly's distance between lines, in font sizes. */
const LEADING = 1.3;
const labelPen = document.createElement("canvas").getContext("2d");

function textWidth(text, { size, bold }) {
  labelPen.font = `${bold ? "bold " : ""}${size}px ${LABEL_FAMILY}`;
  return labelPen.measureText(text).width;
}

/** Breaks at spaces, hyphens and the like, and within a word only if the word alone is too wide. */
function wrappedLabel(text, most, font) {
  const lines = [""];
  for (const word of text.split(/(?<=[\s_/-])/)) {
    const pieces = textWidth(word.trimEnd(), font) > most ? [...new Intl.Segmenter().segment(word)].map(({ segment }) => segment) : [word];
    for (const piece of pieces) {
      if (lines.at(-1) && textWidth((lines.at(-1) + piece).trimEnd(), font) > most) lines.push("");
      lines[lines.length - 1] += piece;
    }
  }
  const trimmed = lines.map((line) => line.trim());
  const markup = trimmed.map(plotText).join("<br>");
  return {
    lines: trimmed,
    markup: font.bold ? `<b>${markup}</b>` : markup,
    width: largest(trimmed.map((line) => textWidth(line, font))),
    height: trimmed.length * LEADING * font.size,
  };
}

/** A drawing's area, and what of it is taken. A box has its centre, `x` and `y`, and its `width` and `height`, in pixels. */
class LabelRoom {
  constructor(width, height) {
    Object.assign(this, { width, height, taken: [] });
  }

  holds({ x, y, width, height }) {
    return x >= width / 2 && y >= height / 2 && x + width / 2 <= this.width && y + height / 2 <= this.height;
  }

  /** Takes and returns the first box that is clear of the others and of the obstacles, if there is one. */
  take(boxes, obstacles = []) {
    const meets = (box) => (other) =>
      2 * Math.abs(box.x - other.x) < box.width + other.width + 6 && 2 * Math.abs(box.y - other.y) < box.height + other.height;
    const free = boxes.find((box) => this.holds(box) && !this.taken.some(meets(box)) && !obstacles.some(meets(box)));
    if (free) this.taken.push(free);
    return free;
  }

  /** The boxes in which a label could stand beside a mark, the best first. */
  around(mark, label) {
    const [across, down] = [(mark.width + label.width) / 2 + 4, (mark.height + label.height) / 2 + 1];
    const inside = Math.min(Math.max(mark.x, label.width / 2 + 2), this.width - label.width / 2 - 2);
    const corners = [[1, -1], [-1, -1], [1, 1], [-1, 1]].map(([right, below]) => [mark.x + right * (across - 6), mark.y + below * down]);
    return [[inside, mark.y + down], [inside, mark.y - down], [mark.x + across, mark.y], [mark.x - across, mark.y], ...corners]
      .map(([x, y]) => ({ ...label, x, y }));
  }
}
