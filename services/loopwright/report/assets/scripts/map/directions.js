// Tells the forward side of the loop from the return side. Colour is never the only sign of which is which.

const DIRECTIONS = {
  forward: { colour: "#0072b2", dash: "solid", meaning: "towards customers" },
  return: { colour: "#d55e00", dash: "5px,3px", meaning: "back from customers" },
  recovered: { colour: "#009e73", dash: "2px,2px", meaning: "made from returns" },
};

/**
 * The plan's flows, each with its `direction` and its weight, `load`. Return items and all that customers ship are
 * returns. A site that receives only returns passes them on as returns, and what it makes of them is recovered.
 */
function directedFlows(report, plan) {
  const flows = rowsOf(plan, "flows");
  const weights = new Map(report.weights.some(([, weight]) => weight > 0) ? report.weights : []);
  const returnItems = new Set(report.returnItems);
  const customers = new Set(report.sites.filter((site) => report.echelons[site.echelon].customers).map((site) => site.name));
  const bought = grouped(rowsOf(plan, "supply"), (row) => row.site);
  for (const flow of flows) {
    flow.load = flow.quantity * (weights.get(flow.item) ?? 1);
    flow.direction = returnItems.has(flow.item) || customers.has(flow.from) ? "return" : "forward";
  }
  const [arriving, leaving] = [grouped(flows, (flow) => flow.to), grouped(flows, (flow) => flow.from)];
  // A set's loop also visits what is added to it on the way.
  const waiting = new Set(arriving.keys());
  for (const site of waiting) {
    waiting.delete(site);
    if (!arriving.get(site).every((flow) => flow.direction === "return")) continue;
    const received = new Set(arriving.get(site).map((flow) => flow.item));
    for (const flow of leaving.get(site) ?? []) {
      if (flow.direction !== "forward" || bought.get(site)?.some((row) => row.item === flow.item)) continue;
      flow.direction = received.has(flow.item) ? "return" : "recovered";
      waiting.add(flow.to);
    }
  }
  return flows;
}
