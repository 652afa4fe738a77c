"""How the rows that a command has just made fare in the challenge."""

from collections.abc import Sequence
from functools import cache

import pandas as pd

from ebitlab import configs
from ebitlab.analysis.challenge.answers import answers, in_challenge
from ebitlab.store.files import as_frame, read_whole
from ebitlab.store.schema import Row, table_of


@cache
def reference_rows() -> pd.DataFrame:
    """Those of the challenge that come with ebitlab."""
    rows = as_frame(read_whole(configs.REFERENCE))
    return rows[in_challenge(rows)]


def beside_reference(rows: Sequence[Row]) -> pd.DataFrame:
    """Their answers, and the reference run's."""
    return answers(as_frame(table_of(list(rows))), reference_rows())
