"""The performance profile of a track of the challenge."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ebitlab.analysis.figures.looks import looks
from ebitlab.analysis.figures.style import legend, logarithmic, panels, pen


def draw_track_profile(answers: pd.DataFrame) -> Figure:
    """A problem without an accepted answer is within no ratio, so a line may end below 100%."""
    figure, grid = panels(1, 1, (6.4, 3.6))
    axes, style = grid[0, 0], looks(answers.entry)
    end = max(1.1, 1.05 * answers.ebits_ratio.max())
    for entry in reversed(style):  # the first is on top
        own = answers.ebits_ratio[answers.entry == entry]
        ratios = np.unique([1, *own.dropna(), end])
        shares = [100 * (own <= ratio).mean() for ratio in ratios]
        axes.step(ratios, shares, where="post", markevery=0.15, clip_on=False, **pen(style[entry]))
    axes.set(xlabel="E-bits ÷ the fewest known", ylabel="Problems within that ratio (%)")
    axes.set_ylim(0, 102)
    logarithmic(axes, "x")
    legend(figure, style)
    return figure
