"""Trees on tighter versions of a model with cuts."""

from contextlib import suppress

import numpy as np

from verification.model.cuts.stored_value import ValueLevels
from verification.model.kkt import proven_model
from verification.model.ranges import Range
from verification.search.deadline import Deadline, OutOfTime
from verification.search.tree.search import TreeSearch

# A new model pays only if its prices have less than this share of the room that they had. A tree with an aim
# is a large one, so for it smaller gains pay, and pay again.
REBUILD_BELOW, REBUILD_FOR_AN_AIM_BELOW = 0.75, 0.9
NARROWINGS_FOR_AN_AIM = 3


def with_pooled_prices(tree: TreeSearch, deadline: Deadline) -> TreeSearch:
    return _rebuilt(tree, deadline, pooled=True)


def with_stored_values(tree: TreeSearch, deadline: Deadline) -> TreeSearch:
    """The same tree, unless its root has a solution with batteries."""
    values = tree.root.values
    levels = values is not None and tree.model.value_levels_in(values)
    return _rebuilt(tree, deadline, value_levels=levels) if levels else tree


def on_narrower_prices(tree: TreeSearch, deadline: Deadline, share: float = REBUILD_BELOW) -> TreeSearch:
    """The same tree, unless the prices can be narrowed to this share."""
    deadline.check()
    box = tree.narrowed_box(deadline.share(0.2))
    return _rebuilt(tree, deadline, price_box=box) if box.width < share * tree.model.price_box.width else tree


def narrowed_for_its_aim(tree: TreeSearch, deadline: Deadline) -> TreeSearch:
    """Narrower prices tighten the relaxation, which narrows them again."""
    with suppress(OutOfTime):
        for _ in range(NARROWINGS_FOR_AN_AIM):
            narrower = on_narrower_prices(tree, deadline, REBUILD_FOR_AN_AIM_BELOW)
            if narrower is tree or (bound := narrower.solve_root(thorough=True).bound) == np.inf:
                break
            tree = narrower
            if bound <= tree.aim:
                break
    return tree


def _rebuilt(
    tree: TreeSearch,
    deadline: Deadline,
    *,
    price_box: Range | None = None,
    pooled: bool = False,
    value_levels: ValueLevels | None = None,
) -> TreeSearch:
    """What is not given stays as it is."""
    old = tree.model
    model = proven_model(
        old.market,
        old.followers,
        price_box or old.price_box,
        deadline.check,
        with_cuts=True,
        pooled=pooled or old.pooled,
        value_levels=value_levels or old.value_levels,
    )
    return tree.on(model)
