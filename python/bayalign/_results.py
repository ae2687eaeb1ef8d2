"""The parts of a result that are written in Python."""

from __future__ import annotations

from typing import Any, NamedTuple

from ._native import Alignment


class Span(NamedTuple):
    """Where a span of the source lies in the target, which is `target[start:end]`."""

    start: int
    end: int
    confidence: float


def to_dict(result: Alignment, line: int, is_raw: bool, score: float | None) -> dict[str, Any]:
    """Its numbers are rounded as `--format jsonl` prints them."""
    record: dict[str, Any] = {"line": line}
    record |= {"source": result.source_tokens, "target": result.target_tokens}
    if is_raw:
        record["source_spans"] = [list(span) for span in result.source_spans or []]
        record["target_spans"] = [list(span) for span in result.target_spans or []]
    record["links"] = [list(link) for link in result.links]
    record["probabilities"] = [round(probability, 4) for probability in result.probabilities]
    if score is not None:
        record["score"] = round(score, 4)
    if (parts := result.score_parts) is not None:
        record["score_parts"] = {name: round(part, 4) for name, part in parts.items()}
    if result.reason is not None:
        record["reason"] = result.reason
    return record
