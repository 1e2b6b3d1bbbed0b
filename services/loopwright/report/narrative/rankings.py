"""What a ranking says in words and small tables."""

from collections.abc import Iterator

from loopwright.report.narrative.briefs import Brief
from loopwright.report.narrative.wording import TitledTable
from loopwright.results.phrases import counted, figure, listed
from loopwright.results.ranking import Ranking, winners

METHOD_NAMES = {"fis": "fuzzy inference", "ahp-topsis": "fuzzy AHP-TOPSIS"}
_MOST_PROVIDERS = 20
_MOST_NAMED = 5


def other_method_name(ranking: Ranking) -> str:
    """Of the method that gives the second opinion."""
    return next(name for method, name in METHOD_NAMES.items() if method != ranking.method)


def is_weighted(ranking: Ranking) -> bool:
    """Whether the criteria of some dimension differ in weight."""
    return len({(row["dimension"], row["weight"]) for row in ranking.criteria}) > len(
        ranking.ranking[0]["scores"] or ()
    )


def ranking_brief(ranking: Ranking) -> Brief:
    """A second method that disagrees belongs to the answer, and one that agrees to its certainty."""
    if len(ranking.ranking) == 1:
        return Brief([f"{ranking.ranking[0]['provider']} is the only provider."], _panel(ranking))
    agreement = [_second_opinion(ranking)]
    doubt = agreement if methods_differ(ranking) else []
    certainty = [*([] if doubt else agreement), *_correlation(ranking), *_steadiness(ranking), *_panel(ranking)]
    return Brief([_first_place(ranking), *doubt], certainty)


def methods_differ(ranking: Ranking) -> bool:
    """On first place. It is told from the tables, since an earlier release's ranking does not state it."""
    return set(winners(ranking.ranking)) != set(winners(ranking.tables["second_opinion"]))


def _panel(ranking: Ranking) -> list[str]:
    sentences = []
    if ranking.consistency_ratio is not None:
        sentences.append(f"The consistency ratio of the comparisons is {ranking.consistency_ratio:.3f} at worst.")
        if ranking.method == "fis":
            sentences.append("The comparisons count only in the second opinion.")
    if disputed := ranking.tables.get("disagreements"):
        widest = max(disputed, key=lambda row: row["high"] - row["low"])
        sentences.append(
            f"The experts differ widely on {counted(len(disputed), 'influence')}, most on that of {widest['from']} on "
            f"{widest['to']}: {widest['low_expert']} says {figure(widest['low'])} and {widest['high_expert']} says "
            f"{figure(widest['high'])}."
        )
    return sentences


def ranking_sections(ranking: Ranking) -> Iterator[TitledTable]:
    rows, first = ranking.ranking, ranking.ranking[0]
    dimensions = list(first["scores"]) if len(first["scores"]) > 1 else []
    second = {row["provider"]: f"{row['rank']:,}" for row in ranking.tables["second_opinion"]}
    yield TitledTable(
        f"{counted(len(rows), 'provider')}, ranked by {METHOD_NAMES[ranking.method]}",
        [
            (
                row["provider"],
                f"{'=' if row['tied'] else ''}{row['rank']}",
                *(f"{score:.3f}" for score in (row["score"], *(row["scores"][name] for name in dimensions))),
                second[row["provider"]],
            )
            for row in rows[:_MOST_PROVIDERS]
        ],
        (f"  and {len(rows) - _MOST_PROVIDERS:,} more",) if len(rows) > _MOST_PROVIDERS else (),
        ("Provider", "Rank", "Score", *dimensions, "Second opinion"),
    )
    selected = [row for row in ranking.criteria if row["selected"]]
    if ranking.method != "fis" or is_weighted(ranking) or any(row["prominence"] is not None for row in selected):
        yield TitledTable(
            f"Criteria used: {len(selected)} of {len(ranking.criteria)}",
            [(row["criterion"], row["dimension"], f"{row['weight']:.3f}", row["role"] or "") for row in selected],
            header=("Criterion", "Dimension", "Weight", "Role"),
        )
    strongest: dict[str, str] = {}
    for row in ranking.tables.get("reasons", ()):
        if row["provider"] == first["provider"]:
            strongest.setdefault(row["dimension"], f"{row['then']} ({row['strength']:.2f}), as {row['rule']}")
    yield TitledTable(f"The strongest rules for {first['provider']}", list(strongest.items()))


def _first_place(ranking: Ranking) -> str:
    (first, second, *_), method = ranking.ranking, METHOD_NAMES[ranking.method]
    if len(leaders := winners(ranking.ranking)) > 1:
        return f"{_named(leaders)} tie for first place by {method}, with a score of {first['score']:.3f}."
    places = next((n for n in range(3, 11) if f"{first['score']:.{n}f}" != f"{second['score']:.{n}f}"), 3)
    runners_up = _named([row["provider"] for row in ranking.ranking if row["rank"] == second["rank"]])
    return (
        f"{first['provider']} ranks first by {method}, with a score of {first['score']:.{places}f} against "
        f"{second['score']:.{places}f} for {runners_up}."
    )


def _second_opinion(ranking: Ranking) -> str:
    ours, theirs = winners(ranking.ranking), winners(ranking.tables["second_opinion"])
    method = f"The second method, {other_method_name(ranking)},"
    if set(ours) == set(theirs):
        return f"{method} also puts {_named(ours)} first."
    if set(theirs) < set(ours):
        return f"{method} breaks the tie: it puts only {_named(theirs)} first."
    if set(ours) < set(theirs):
        return f"{method} puts {_named([name for name in theirs if name not in ours])} level with {_named(ours)}."
    dropped = next(row for row in ranking.tables["second_opinion"] if row["rank"] > 1 and row["provider"] in ours)
    fall = f"{dropped['provider']} in place {dropped['rank']:,}"
    return f"{method} picks another winner: it puts {_named(theirs)} first, and {fall}."


def _correlation(ranking: Ranking) -> Iterator[str]:
    if ranking.rank_correlation is not None:
        yield f"The two methods have a rank correlation of {ranking.rank_correlation:.2f}."


def _steadiness(ranking: Ranking) -> Iterator[str]:
    first, second = (row["provider"] for row in ranking.ranking[:2])
    if ranking.ranking[0]["tied"]:
        return
    trials = [row for row in ranking.tables["sensitivity"] if row["provider"] == first]
    kept = sum(row["rank"] == 1 for row in trials)
    yield f"{first} stays first in {kept} of {len(trials)} experiments that raise one criterion by 15% or 30%."
    if swaps := ranking.tables["swaps"]:
        least = swaps[0]
        yield (
            f"{second} would pass {first} if the rating of {least['provider']} on {least['criterion']} went from "
            f"{figure(least['rating'])} to {figure(least['new_rating'])}."
        )
    else:
        yield f"No change in a single rating puts {second} ahead of {first}."


def _named(providers: list[str]) -> str:
    return listed(providers, _MOST_NAMED)
