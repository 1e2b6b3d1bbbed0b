// What `legibility.py` measures inside the browser.
(() => {
  const SLACK = 1.5;
  const LEAST_FONT = 8;
  const CONTROLS = "button, select, input, textarea, .modebar-btn";
  const quoted = (text) => `"${text.trim().replace(/\s+/g, " ").slice(0, 70)}"`;
  const all = (selector) => [...document.querySelectorAll(selector)];
  const meet = (a, b, slack = SLACK) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > slack && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > slack;

  /** A box of one pixel that hides its overflow holds words for screen readers alone. */
  function isShown(element) {
    if (!element.checkVisibility({ opacityProperty: true, visibilityProperty: true })) return false;
    for (let at = element; at; at = at.parentElement) {
      const style = getComputedStyle(at);
      if (style.display === "none") return false;
      if (style.position === "absolute" && style.overflowX !== "visible" && at.offsetWidth <= 1) return false;
    }
    return true;
  }

  function textNodes() {
    const [walker, nodes] = [document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), []];
    while (walker.nextNode()) {
      const { data, parentElement: parent } = walker.currentNode;
      const isDrawn = !parent.closest("script, style, noscript, title, select, textarea, #js-plotly-tester, .hoverlayer");
      if (/[^\s\u200b]/.test(data) && isDrawn && isShown(parent)) nodes.push(walker.currentNode);
    }
    return nodes;
  }

  /** A box for each line. A font's box is taller than its letters, and the boxes of close lines may touch. */
  function linesOf(node) {
    const range = document.createRange();
    range.selectNodeContents(node);
    return [...range.getClientRects()].filter(({ width, height }) => width > 0 && height > 0).map(({ left, right, top, bottom, height }) => {
      const spare = node.parentElement.getScreenCTM?.().b ? 0 : 0.15 * height;
      return { left, right, top: top + spare, bottom: bottom - spare };
    });
  }

  function brokenFigures(node) {
    return [...node.data.matchAll(/(?<!\S)\d+(?:[.,]\d+)+(?!\S)/g)].filter(({ 0: digits, index }) => {
      const range = document.createRange();
      range.setStart(node, index);
      range.setEnd(node, index + digits.length);
      return !node.parentElement.getScreenCTM && [...range.getClientRects()].filter(({ width }) => width > 1).length > 1;
    }).map(([digits]) => `The figure ${digits} is broken over lines.`);
  }

  /** The boxes that an element is seen through. A reader may scroll a list down, and drag a plot. */
  function windowsOf(element) {
    const windows = [];
    for (let at = element; at && at !== document.body; at = at.parentElement) {
      const { overflowX, overflowY, display } = getComputedStyle(at);
      const clip = document.getElementById(at.getAttribute("clip-path")?.match(/#([^'")]+)/)?.[1])?.querySelector("rect");
      if (clip) {
        const { a, d, e, f } = at.getScreenCTM();
        const [x, y, width, height] = ["x", "y", "width", "height"].map((name) => clip[name].baseVal.value);
        windows.push({ box: new DOMRect(a * x + e, d * y + f, a * width, d * height), across: true, down: true, drags: true });
      } else if ((overflowX !== "visible" || overflowY !== "visible") && (display !== "inline" || at instanceof SVGSVGElement)) {
        windows.push({ box: at.getBoundingClientRect(), across: overflowX !== "visible", down: ["hidden", "clip"].includes(overflowY), scrolls: ["auto", "scroll"].includes(overflowY) });
      }
    }
    return windows;
  }

  /** The part of a box that is seen, if any, and whether the rest is lost to the reader. */
  function through(windows, line) {
    let [seen, isCut, mayScroll] = [line, false, false];
    for (const { box, across, down, scrolls, drags } of windows) {
      if (drags && !meet(line, box, 0)) return { seen: null, isCut: false };
      isCut ||= across && (line.left < box.left - SLACK || line.right > box.right + SLACK);
      isCut ||= down && !mayScroll && (line.top < box.top - SLACK || line.bottom > box.bottom + SLACK);
      mayScroll ||= scrolls;
      if (down || scrolls) seen = { ...seen, top: Math.max(seen.top, box.top), bottom: Math.min(seen.bottom, box.bottom) };
      if (across) seen = { ...seen, left: Math.max(seen.left, box.left), right: Math.min(seen.right, box.right) };
    }
    return { seen: seen.bottom > seen.top && seen.right > seen.left ? seen : null, isCut };
  }

  function cutChoices() {
    const pen = document.createElement("canvas").getContext("2d");
    return all("select").filter(isShown).flatMap((list) => {
      const [text, style] = [list.selectedOptions[0]?.text ?? "", getComputedStyle(list)];
      pen.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
      const [width, height] = [["Width", "Left", "Right"], ["Height", "Top", "Bottom"]].map(([size, one, other]) =>
        list[`client${size}`] - parseFloat(style[`padding${one}`]) - parseFloat(style[`padding${other}`]));
      const lines = Math.max(1, Math.floor(height / (1.1 * parseFloat(style.fontSize))));
      return pen.measureText(text).width > lines * width + SLACK ? [`The choice ${quoted(text)} is cut off.`] : [];
    });
  }

  function coveredMarks() {
    const marks = all(".scatterlayer .point, .scatterlayer .textpoint").flatMap((mark) => {
      const { left, right, top, bottom } = mark.getBoundingClientRect();
      return through(windowsOf(mark), { left, right, top, bottom }).seen ?? [];
    });
    // Plotly's toolbar is clear until the pointer comes, which is just when it is in the way.
    return all(`${CONTROLS}, .infolayer .legend`).filter((control) => control.checkVisibility()).flatMap((control) => {
      const { left, right, top, bottom } = control.getBoundingClientRect();
      const { seen } = through(windowsOf(control.parentElement), { left, right, top, bottom });
      const name = control.ariaLabel || control.dataset.title || control.textContent;
      return seen && marks.some((mark) => meet(mark, seen)) ? [`The control ${quoted(name)} covers a mark of a plot.`] : [];
    });
  }

  function measure() {
    const [faults, pieces, page] = [[], [], document.documentElement];
    if (page.scrollWidth > page.clientWidth + 1) faults.push(`The page scrolls sideways, by ${page.scrollWidth - page.clientWidth} px.`);
    for (const node of textNodes()) {
      const [parent, name] = [node.parentElement, quoted(node.data)];
      const [windows, matrix] = [windowsOf(parent), parent.getScreenCTM?.()];
      const size = parseFloat(getComputedStyle(parent).fontSize) * (matrix ? Math.hypot(matrix.a, matrix.b) : 1);
      if (size < LEAST_FONT) faults.push(`${name} is too small to read.`);
      if (matrix && /…|\.\.\.$/.test(node.data)) faults.push(`${name} is cut short.`);
      faults.push(...brokenFigures(node));
      for (const line of linesOf(node)) {
        const { seen, isCut } = through(windows, line);
        if (isCut) faults.push(`${name} is cut off.`);
        if (!seen) continue;
        if (seen.left + scrollX < -SLACK || seen.right + scrollX > page.clientWidth + SLACK) faults.push(`${name} is off the page.`);
        pieces.push({ ...seen, node, name });
      }
    }
    pieces.sort((a, b) => a.top - b.top).forEach((piece, position) => {
      for (let next = position + 1; pieces[next]?.top < piece.bottom; next++) {
        if (pieces[next].node !== piece.node && meet(piece, pieces[next])) faults.push(`${piece.name} overlaps ${pieces[next].name}.`);
      }
    });
    return [...faults, ...cutChoices(), ...coveredMarks()];
  }

  return {
    /** What sticks is meant to pass over the rest, so it is measured where it starts. */
    faults() {
      const sticky = all("body *").filter((element) => getComputedStyle(element).position === "sticky").map((element) => [element, element.style.position]);
      for (const [element] of sticky) element.style.position = "static";
      const faults = measure();
      for (const [element, position] of sticky) element.style.position = position;
      return faults;
    },

    /** What the page means to print. A heading that sorts its column prints as plain words. */
    printed() {
      dispatchEvent(new Event("beforeprint"));
      const content = {
        texts: textNodes().map((node) => node.data),
        headings: all("h1, h2, h3, h4, summary").filter(isShown).map((heading) => heading.innerText),
        controls: all(CONTROLS).filter((control) => isShown(control) && !control.matches("th button"))
          .map((control) => quoted(control.ariaLabel || control.dataset.title || control.textContent || control.id)),
      };
      dispatchEvent(new Event("afterprint"));
      return content;
    },
  };
})()
