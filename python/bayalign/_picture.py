"""A pair's links as a picture for notebooks: plain SVG, since they may run no script."""

from __future__ import annotations

import unicodedata
from html import escape
from itertools import accumulate

from ._native import Alignment

# In pixels. Without a script nothing can be measured, so the font is of fixed width.
FONT_SIZE, LETTER_WIDTH, GAP, HEIGHT = 14, 8.5, 12, 110
LINES_TOP, LINES_BOTTOM = 22, 88


def draw(result: Alignment) -> str:
    sides = [result.source_tokens, result.target_tokens]
    (tops, top_width), (bottoms, bottom_width) = (_centres(tokens) for tokens in sides)
    width = max(top_width, bottom_width)
    tops = [x * width / top_width for x in tops]
    bottoms = [x * width / bottom_width for x in bottoms]
    lines = [
        f'<line x1="{tops[i]:.0f}" y1="{LINES_TOP}" x2="{bottoms[j]:.0f}" y2="{LINES_BOTTOM}"'
        f' opacity="{max(p, 0.2):.2f}"><title>{i}-{j}: {p:.2f}</title></line>'
        for (i, j), p in zip(result.links, result.probabilities)
    ]
    words = [
        f'<text x="{x:.0f}" y="{y}">{escape(_visible(token))}</text>'
        for tokens, centres, y in zip(sides, (tops, bottoms), (LINES_TOP - 7, LINES_BOTTOM + 16))
        for token, x in zip(tokens, centres)
    ]
    score = f"<small>score {result.score:.2f}</small><br>" if hasattr(result, "score") else ""
    # The classes keep MathJax from taking text between dollar signs for a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto;margin:8px 0">{score}'
        f'<svg width="{width:.0f}" height="{HEIGHT}" style="max-width:none">'
        f'<g stroke="#3b82c4" stroke-width="2" stroke-linecap="round">{"".join(lines)}</g>'
        f'<g font-family="monospace" font-size="{FONT_SIZE}" text-anchor="middle"'
        f' fill="currentColor">{"".join(words)}</g></svg></div>'
    )


def _centres(tokens: list[str]) -> tuple[list[float], float]:
    """Where each token's middle lies, and the width of them all."""
    widths = [GAP + LETTER_WIDTH * sum(map(_columns, token)) for token in tokens]
    centres = [end - width / 2 for end, width in zip(accumulate(widths), widths)]
    if _runs_leftward(tokens):
        centres = [sum(widths) - x for x in centres]
    return centres, max(sum(widths), 1)


def _columns(letter: str) -> int:
    if unicodedata.category(letter) == "Mn":
        return 0
    return 2 if unicodedata.east_asian_width(letter) in "WF" else 1


def _runs_leftward(tokens: list[str]) -> bool:
    ways = [unicodedata.bidirectional(letter) for token in tokens for letter in token]
    return ways.count("R") + ways.count("AL") > ways.count("L")


def _visible(token: str) -> str:
    """Controls and lone surrogates would break the page or its encoding."""
    return "".join("\ufffd" if unicodedata.category(it) in ("Cc", "Cs") else it for it in token)
