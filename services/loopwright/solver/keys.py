"""Grouping parallel arrays by integer keys."""

import numpy as np

from loopwright.arrays import Floats, Ints


def group(*keys: Ints) -> tuple[Ints, Ints]:
    """Number the distinct combinations of keys, in sorted order.

    Returns each entry's group, and for each group one of its entries. Keys may be -1.
    """
    count = len(keys[0])
    combined, span = np.zeros(count, dtype=np.int64), 1
    for key in keys:
        width = int(key.max(initial=0)) + 2
        if span * width >= 2**62:
            combined, span = np.unique(combined, return_inverse=True)[1], count
        combined, span = combined * width + key + 1, span * width
    if span > 8 * count + 100_000:
        _, first, inverse = np.unique(combined, return_index=True, return_inverse=True)
        return inverse, first
    member = np.full(span, -1, dtype=np.int64)
    member[combined] = np.arange(count)
    present = member >= 0
    return (np.cumsum(present) - 1)[combined], member[present]


def total(groups: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(groups, values, count).astype(np.float64, copy=False)


def rank_within(groups: Ints) -> Ints:
    """Each entry's place in its group, from 0, where equal groups stand together."""
    place = np.arange(len(groups))
    starts = np.where(np.diff(groups, prepend=-2) != 0, place, 0)
    return place - np.maximum.accumulate(starts)


def join(left: tuple[Ints, ...], right: tuple[Ints, ...]) -> tuple[Ints, Ints]:
    """Every pair of a left entry and a right entry with equal keys, in the order of the left."""
    count = len(left[0])
    if not count or not len(right[0]):
        return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
    number, first = group(*(np.append(one, other) for one, other in zip(left, right, strict=True)))
    sizes = np.bincount(number[count:], minlength=len(first))
    order, starts = np.argsort(number[count:], kind="stable"), np.cumsum(sizes) - sizes
    pairs = np.repeat(np.arange(count), sizes[number[:count]])
    return pairs, order[starts[number[pairs]] + rank_within(pairs)]
