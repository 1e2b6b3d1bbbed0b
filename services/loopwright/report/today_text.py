"""The lines that a terminal shows of a baseline."""

from loopwright.plans.result import Result
from loopwright.report.layout import few, first_lines, section
from loopwright.report.today import baseline_basis, baseline_name, site_changes, total_savings
from loopwright.report.wording import amount_text, change_words, unit_of
from loopwright.study.network import Network


def today_parts(result: Result, network: Network | None) -> list[list[str]]:
    """The recommended plan's savings and changes of sites, and the rules that today's network breaks."""
    if not result.baseline:
        return []
    broken = [f"  {cause['message']}" for cause in result.baseline["breaches"] if cause not in result.causes]
    return [
        _differences(result, network) if result.plans and result.kind != "baseline" else [],
        [baseline_basis(result.baseline)],
        ["Rules that the baseline breaks", *first_lines(broken)] if broken else [],
    ]


def _differences(result: Result, network: Network | None) -> list[str]:
    plan = result.plans[result.lead]
    lines = []
    for row in total_savings(plan):
        unit = unit_of(result, row["measure"])
        change = change_words(row["today"], row["amount"], unit)
        lines.append((row["measure"], f"{change}, from {amount_text(row['today'], unit)}"))
    changes = site_changes(result, plan, network)
    sites = [
        (verb, f"{len(names):,}: {few(names)}")
        for verb, names in (("open", changes.opened), ("close", changes.closed))
        if names
    ]
    return section(f"Against {baseline_name(result)}", [*lines, *(sites or [("sites", "the same")])])
