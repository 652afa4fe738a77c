import csv
import html
import io
import re

import pytest
from markdown_it import MarkdownIt

from ebitlab.analysis.export import to_csv, to_markdown
from ebitlab.analysis.latex import to_latex

NAMES = [
    *("adder_n28", "_a_", "**b**", "a|b", r"a\|b", "`c`", "~~d~~", "[e](http://x)", "![f](g)"),
    *("<script>h</script>", "&amp;", "$i$", "www.example.org", "j@example.org", "é % # {k} ^"),
]


@pytest.mark.parametrize("name", NAMES)
def test_markdown_renders_a_name_as_itself(name):
    page = (
        MarkdownIt().enable(["table", "strikethrough"]).render(to_markdown(["a", "b"], [[name, 1]]))
    )
    cell, number = re.findall("<td>(.*)</td>", page)
    assert "<" not in cell
    assert (html.unescape(cell), number) == (name, "1")


@pytest.mark.parametrize("formula", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t1", "\r1", "\n=1"])
def test_csv_holds_no_formula_and_keeps_numbers(formula):
    text = to_csv([formula, "b", "c"], [[formula, -0.1 - 0.2, 'a;=1,"\n']])
    headings, line = csv.reader(io.StringIO(text, newline=""), quoting=csv.QUOTE_NONNUMERIC)
    assert [headings[0], *line] == [f"'{formula}", f"'{formula}", -0.1 - 0.2, 'a;=1,"\n']


def test_latex_holds_no_markup():
    text = to_latex(["a_b", "n"], [["[x] \\input{y} 5% & $z$\n\n^^5c--#~", -2.5], ["*", None]])
    assert text.splitlines() == [
        r"\begin{tabular}{lr}",
        r"\hline",
        r"a\_b & n \\",
        r"\hline",
        r"{[}x{]} \textbackslash{}input\{y\} 5\% \& \$z\$  \textasciicircum{}\textasciicircum{}"
        r"5c-{}-{}\#\textasciitilde{} & -2.5 \\",
        r"{*} &  \\",
        r"\hline",
        r"\end{tabular}",
    ]
