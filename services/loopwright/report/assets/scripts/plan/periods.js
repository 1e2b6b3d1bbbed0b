// The axis of periods that the timeline and the charts of cash share. It is laid out by shares, so it fits any width.

/** How many of an axis's letters fit a phone. */
const AXIS_LETTERS = 50;

function placed(node, start, length, count) {
  Object.assign(node.style, { left: `${(100 * start) / count}%`, width: `${(100 * length) / count}%` });
  return node;
}

/** Names every period, or every few where their names would not fit side by side. */
function periodAxis(periods, letters = AXIS_LETTERS) {
  const longest = Math.min(largest(periods.map((name) => name.length)), 11) + 1;
  const step = Math.min(Math.ceil((periods.length * longest) / letters), periods.length);
  const axis = element("div", { className: step > 1 ? "axis sparse" : "axis" });
  for (let start = 0; start + 0.75 * step <= periods.length; start += step) {
    const label = element("span", {}, periods[start]);
    label.style.width = `${(100 * Math.min(step, periods.length - start)) / periods.length}%`;
    axis.append(label);
  }
  return axis;
}

const keyEntry = (className, text) => element("span", {}, element("span", { className }), text);
