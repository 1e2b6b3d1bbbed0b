"""What `compare` and `tune` say: which method or settings to use, if the runs tell them apart beyond chance."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from loopwright.report.narrative.briefs import Brief, standing, why_ended
from loopwright.report.narrative.wording import TitledTable
from loopwright.results.appraisal import METRICS, PARAMETERS, Appraisal
from loopwright.results.phrases import counted, listed
from loopwright.results.records import Row

_LABELS = {metric: metric.capitalize() for metric in METRICS} | {"igd": "IGD", "mean_ideal_distance": "MID"}
_FORMATS = {"hypervolume": ".2%", "points": ".1f", "seconds": ".2f"}
_SHARE = "Hypervolume says how much of the best known front is found: that of all these runs' points together."
_SIGNIFICANCE = 0.05


def comparison_brief(appraisal: Appraisal) -> Brief:
    """It goes by hypervolume, which alone never prefers a front that another dominates."""
    methods = appraisal.tables["methods"]
    best, *others = sorted(methods, key=lambda row: -row["hypervolume"])
    name = best["method"]
    tests = {
        row["first"] if row["second"] == name else row["second"]: row
        for row in appraisal.tables["tests"]
        if row["metric"] == "hypervolume" and name in (row["first"], row["second"])
    }
    beaten = [other for other, row in tests.items() if row["better"] == name]
    level = [row["method"] for row in others if row["method"] not in beaten]
    if not others:
        decision = f"Only {name} was run, so nothing is compared."
    elif not level:
        chance = max(row["p"] for row in tests.values())
        decision = f"{name} finds a better front than {listed(beaten)}, by more than chance ({_p(chance)})."
    elif all(tests[other]["p"] is None for other in level):
        repeats = "studies" if appraisal.kind == "compare-studies" else "runs of each"
        decision = f"It is not known which method is best: it takes two {repeats} to tell a lead from chance."
    else:
        decision = f"No method is shown to be best: these runs do not tell {name} apart from {listed(level)}."
    shares = [f"{_metric(row, 'hypervolume')} for {row['method']}" for row in (best, *others)]
    answer = [decision, f"The share of the best known front that is found, by hypervolume, is {listed(shares)}."]
    if beaten and level:
        answer.append(f"{name} does better than {listed(beaten)}, by more than chance.")
    if (first := methods[0])["hypervolume"] < best["hypervolume"]:
        answer.append(f"Over all seven metrics, time among them, {first['method']} scores highest.")
    return Brief(answer, list(_certainty(appraisal)))


def comparison_sections(appraisal: Appraisal) -> Iterator[TitledTable]:
    methods, by_study = appraisal.tables["methods"], appraisal.tables.get("studies", ())
    names = [row["method"] for row in methods]
    over, test = ("studies", "paired t-test across the studies") if by_study else ("seeds", "Welch's t-test")
    yield TitledTable(
        f"Means over the {over}, ranked by simple additive weighting",
        [
            ("Rank", *(str(row["rank"]) for row in methods)),
            ("Score", *(f"{row['score']:.3f}" for row in methods)),
            *((label, *(_metric(row, metric) for row in methods)) for metric, label in _LABELS.items()),
            ("Runs", *(f"{row['runs']:,}" for row in methods)),
        ],
        (_SHARE, "Less is better for IGD, spacing, MID (mean ideal distance) and seconds."),
        ("Metric", *names),
    )
    scores = {(row["study"], row["method"]): f"{row['score']:.3f}" for row in by_study}
    studies = dict.fromkeys(study for study, _ in scores)
    lines = [(study, *(scores[study, method] for method in names)) for study in studies]
    yield TitledTable("Scores in each study", lines, header=("Study", *names))
    for (first, second), rows in groupby(appraisal.tables["tests"], lambda row: (row["first"], row["second"])):
        yield TitledTable(
            f"{first} against {second}: {test}",
            [(_LABELS[row["metric"]], _chance(row["p"]), row["better"] or "-") for row in rows if row["p"] is not None],
            header=("Metric", "p", "Better at 5%"),
        )
    yield _runs_section(appraisal.tables["runs"])


def tuning_brief(appraisal: Appraisal) -> Brief:
    checks, chance = appraisal.tables.get("confirmation", ()), appraisal.figures.get("p")
    if not appraisal.tables.get("effects"):
        answer = [f"The best settings are not known: only {len(appraisal.tables['trials'])} of the 9 trials were run."]
    elif "p" not in appraisal.figures:
        answer = ["Keep the default settings: they are the best levels of the trials."]
    elif chance is not None and chance < _SIGNIFICANCE and _tuned_leads(checks):
        answer = [f"Use {_flags(appraisal)}: on fresh seeds they beat the defaults ({_p(chance)})."]
    else:
        if len(checks) < 2:
            reason = "the run ended before the best levels were tried against them on fresh seeds"
        elif chance is None:
            reason = "it takes two fresh runs of each to tell a gain from chance"
        elif chance < _SIGNIFICANCE:
            reason = f"on fresh seeds the defaults did better ({_p(chance)})"
        else:
            reason = f"on fresh seeds the difference could be chance ({_p(chance)})"
        answer = [f"Keep the default settings, as no others are shown to be better: {reason}."]
        answer.append(f"The best levels in the trials were {_flags(appraisal)}.")
    return Brief(answer, list(_certainty(appraisal)))


def tuning_sections(appraisal: Appraisal) -> Iterator[TitledTable]:
    yield _settings_section("Confirmation on fresh seeds", "settings", appraisal.tables.get("confirmation", ()))
    lines = []
    for name, group in groupby(appraisal.tables.get("effects", ()), lambda row: row["parameter"]):
        rows = list(group)
        ratios, best = [row["signal_to_noise"] for row in rows], next(row["level"] for row in rows if row["best"])
        levels = (f"{row['level']:g}: {row['signal_to_noise']:.3f}" for row in rows)
        lines.append((name, *levels, f"{max(ratios) - min(ratios):.3f}", f"{best:g}"))
    yield TitledTable(
        "Mean signal-to-noise ratio of each level, in decibels (more is better)",
        lines,
        header=("Parameter", "Level 1", "Level 2", "Level 3", "Effect", "Best"),
    )
    yield _settings_section("Trials", "trial", appraisal.tables["trials"], _SHARE)


def _certainty(appraisal: Appraisal) -> Iterator[str]:
    figures, runs = appraisal.figures, appraisal.tables["runs"]
    made = int(figures["runs"])
    for done, planned, noun in (
        (made, figures.get("runs_planned"), "runs were made"),
        (figures.get("studies", 0), figures.get("studies_planned"), "studies count"),
    ):
        if planned is not None and done < planned:
            yield from why_ended(appraisal)
            yield f"Only {int(done):,} of the {int(planned):,} {noun}, and nothing is known of the others."
    proved = sum(row["status"] == "optimal" for row in runs)
    yield f"Every plan is verified. Of {counted(made, 'run')}, {proved or 'none'} proved the front that was found."
    if empty := sum(not row["points"] for row in runs):
        yield f"{counted(empty, 'run')} found no plan in the time, which counts as a hypervolume of 0."


def _runs_section(runs: Sequence[Row]) -> TitledTable:
    lines = [
        (
            ", ".join(filter(None, (row.get("study"), row["method"], f"seed {row['seed']}"))),
            _metric(row, "hypervolume"),
            f"{row['points']:,}",
            *standing(row),
        )
        for row in runs
    ]
    note = "The gap is how far at most the true front lies from the run's, as a share of its ranges."
    return TitledTable("Runs", lines, (note,), ("Run", "Hypervolume", "Points", "Status", "Gap"))


def _settings_section(title: str, column: str, rows: Sequence[Row], *notes: str) -> TitledTable:
    lines = [
        (
            row[column],
            *("auto" if row[name] is None else f"{row[name]:g}" for name in PARAMETERS),
            _metric(row, "hypervolume"),
            f"{row['signal_to_noise']:.3f}",
            *standing(row),
        )
        for row in rows
    ]
    header = (column.capitalize(), *map(str.capitalize, PARAMETERS), "Hypervolume", "S/N", "Status", "Gap")
    return TitledTable(title, lines, notes, header)


def _tuned_leads(checks: Sequence[Row]) -> bool:
    return bool(max(checks, key=lambda row: row["hypervolume"])["settings"] == "tuned")


def _flags(appraisal: Appraisal) -> str:
    return " ".join(f"--{row['parameter']} {row['level']:g}" for row in appraisal.tables["effects"] if row["best"])


def _metric(row: Row, metric: str) -> str:
    return "-" if row[metric] is None else format(row[metric], _FORMATS.get(metric, ".4f"))


def _chance(chance: float) -> str:
    return "< 0.001" if chance < 0.001 else f"{chance:.3f}"


def _p(chance: float) -> str:
    return "p < 0.001" if chance < 0.001 else f"p = {chance:.3f}"
