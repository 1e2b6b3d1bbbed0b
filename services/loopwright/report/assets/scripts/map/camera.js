// What part of a layout the map shows, and what follows from it in pixels.

/** Turns a layout's coordinates into pixels. `centre` is in shares of the layout's ranges, so it outlasts a change of width. */
class Camera {
  constructor({ ranges, width, height }, { zoom, centre }) {
    const spans = ranges.map(([low, high]) => high - low);
    this.whole = ranges;
    this.scale = zoom * Math.min(width / spans[0], height / spans[1]);
    this.ranges = [width, height].map((size, axis) =>
      [-0.5, 0.5].map((side) => ranges[axis][0] + centre[axis] * spans[axis] + (side * size) / this.scale));
  }

  pixel([x, y]) {
    return [(x - this.ranges[0][0]) * this.scale, (this.ranges[1][1] - y) * this.scale];
  }

  place({ x, y }) {
    return [this.ranges[0][0] + x / this.scale, this.ranges[1][1] - y / this.scale];
  }

  shares(place) {
    return this.whole.map(([low, high], axis) => (place[axis] - low) / (high - low));
  }
}

/** Tells whether a place is off all the marks, to the nearest few pixels. */
function clearOf(marks, camera) {
  const CELL = 8;
  const cellAt = (x, y) => `${Math.floor(x / CELL)} ${Math.floor(y / CELL)}`;
  const steps = [-CELL, 0, CELL];
  const taken = new Set(marks.flatMap(({ x, y }) => steps.flatMap((across) => steps.map((down) => cellAt(x + across, y + down)))));
  return (place) => !taken.has(cellAt(...camera.pixel(place)));
}

function labelTrace(labels, camera) {
  const places = labels.map((label) => camera.place(label.flushLeft ? { ...label, x: label.x - label.width / 2 } : label));
  return {
    mode: "text", hoverinfo: "skip", x: places.map(([x]) => x), y: places.map(([, y]) => y), text: labels.map(({ markup }) => markup),
    textposition: labels.map(({ flushLeft }) => (flushLeft ? "middle right" : "middle center")),
    textfont: { size: labels.map(({ size }) => size), color: labels.map(({ colour }) => colour) },
  };
}
