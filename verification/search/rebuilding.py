"""Trees on tighter versions of a model with cuts."""

from contextlib import suppress

import numpy as np

from verification.model.kkt import proven_model
from verification.model.ranges import Range
from verification.search.deadline import Deadline, OutOfTime
from verification.search.tree.search import TreeSearch

# A new model pays only if its prices have less than this share of the room that they had. A tree with an aim
# is a large one, so for it smaller gains pay, and pay again.
REBUILD_BELOW, REBUILD_FOR_AN_AIM_BELOW = 0.75, 0.9
NARROWINGS_FOR_AN_AIM = 3


def with_pooled_prices(tree: TreeSearch, deadline: Deadline) -> TreeSearch:
    return _rebuilt(tree, tree.model.price_box, deadline, pooled=True)


def on_narrower_prices(tree: TreeSearch, deadline: Deadline, share: float = REBUILD_BELOW) -> TreeSearch:
    """The same tree, unless the prices can be narrowed to this share."""
    box, model = tree.narrowed_box(deadline.share(0.2)), tree.model
    return _rebuilt(tree, box, deadline, model.pooled) if box.width < share * model.price_box.width else tree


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


def _rebuilt(tree: TreeSearch, price_box: Range, deadline: Deadline, pooled: bool) -> TreeSearch:
    market, followers = tree.model.market, tree.model.followers
    return tree.on(proven_model(market, followers, price_box, deadline.check, with_cuts=True, pooled=pooled))
