"""Training and aligning."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, NamedTuple, cast

from . import _native, _progress
from ._errors import InputError
from ._keywords import Linking, Reading, Training
from ._native import Alignment
from ._options import (
    LINKING,
    READING,
    TRAINING,
    Aligning,
    check,
    entries,
    file_of_links,
    shows_keywords,
)
from ._pairs import as_pairs

if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from typing_extensions import Unpack

    from ._keywords import Path, Sentence
    from ._pairs import Columns, Corpus, Pairs

# A notebook draws so many pairs of a list.
DRAWN = 10


class Alignments(list[Alignment]):
    """A list of results, of which a notebook draws the first."""

    def __repr__(self) -> str:
        more = [f"... {len(self) - DRAWN:,} more"] if len(self) > DRAWN else []
        return f"[{', '.join([*map(repr, self[:DRAWN]), *more])}]"

    def _repr_html_(self) -> str:
        more = f"<p>… and {len(self) - DRAWN:,} more</p>" if len(self) > DRAWN else ""
        return "".join(result._repr_html_() for result in self[:DRAWN]) + more


class Translation(NamedTuple):
    """A row of a dictionary, with the columns that the `lexicon` command prints."""

    word: str
    translation: str
    count: float  # type: ignore[assignment]  # The column's name hides tuple.count.
    probability: float
    reverse_probability: float


@shows_keywords(Aligning)
def align(
    pairs: Corpus,
    targets: Iterable[Sentence] | None = None,
    *,
    columns: Columns | None = None,
    counts: Path | None = None,
    save_counts: Path | None = None,
    **options: Unpack[Aligning],
) -> Alignments:
    """Learns from the pairs alone, and returns an `Alignment` for each, in order.

    `pairs` is any iterable of (source, target). A side is a string with spaces between its
    tokens, or a list of tokens. A pair with an empty side gets a warning and no links.

    `pairs` may also be the sources alone, with `targets` beside them. Or it is a DataFrame or
    records, such as Hugging Face's, of which `columns` names the source and the target.

    The options are the flags of the `bayalign` command, and give the same results.

    Reading:
        raw: Tokenise the text first, in any script.
        whole_words: With `raw`, keep words with hyphens or apostrophes whole.
        token_rules: 1 tokenises as a model of format 1 to 3 does; the default is the latest.
        pieces: The tokens are "sentencepiece" or "bpe" pieces; learn from their whole words.
        split: "unicode" splits at any white space, as `str.split` does; the default is "ascii".
        keep_case: Do not fold case.
        max_length: Skip pairs with more tokens on a side; the default is 2000.
        strict: Raise `InputError` at a bad pair, instead of skipping it.

    Training:
        thorough: Take several times as long for better links.
        pretrained: True uses a pretrained multilingual encoder, and downloads it if necessary.
            A hub name or a folder chooses another encoder. With a saved model, this only says
            where to find the model's own encoder.
        pretrained_layer: The encoder's layer. It implies `pretrained`.
        prior: An `Aligner` or a counts file of other text, to use as prior knowledge.
        dictionary: Known translations: a file, a mapping, or rows of (source, target[, count]).
        dictionary_languages: The source and the target among those of a TBX file: ("en", "de").
        links: Another aligner's links to start from: a file, or a forward and a reverse one.
        gold: Corrected links to learn from. It is a file, or a list with an item for each of the
            first pairs: "0-0 1-2", (source, target) positions, or None.
        fixed_links: Links to keep, in the same forms, while the other words are aligned.
        seed: For the random choices; the default is 1.
        checkpoint: A file to save progress to, also on Ctrl-C, and to resume from.
        checkpoint_every: The seconds between saves; the default is 600.
        save_counts: A file to write the trained model to.
        counts: Train nothing, and align with the model in this file.

    Links:
        threshold: The minimum probability of a link; raise it for precision.
        forward, reverse: One direction's links, with at most one for each target word (forward)
            or source word (reverse).
        scores: False saves the time that scores take.

    Running:
        threads: The number of threads, which does not change the result; the default is all cores.
        quiet: No warnings or progress.
        progress: True or False, or a function of the phase's name and the fraction done.
            By default a long run shows a bar at a terminal or in a notebook.
    """
    pairs = as_pairs(pairs, targets, columns)
    if counts is not None:
        if save_counts is not None:
            raise TypeError("align() trains nothing with counts, and so cannot take save_counts")
        check("align", options, LINKING)
        return Alignments(Aligner.open(counts).align_all(pairs, **cast("Linking", options)))
    check("align", options, TRAINING | LINKING)
    if save_counts is not None:
        _require_folder(save_counts)
    with native_options(options) as native:
        trained = _native.Trained(pairs, native, keep=True)
        if save_counts is not None:
            trained.model(native).save(save_counts)
        return Alignments(trained.alignments(native))


@shows_keywords(Training)
def project_tags(
    pairs: Corpus,
    targets: Iterable[str] | None = None,
    *,
    columns: Columns | None = None,
    counts: Path | None = None,
    **options: Unpack[Training],
) -> list[str | None]:
    """Learns from the pairs, and returns each target with the inline XML or HTML of its source.

    A source that is not well formed gets a warning and None. The arguments are those of `align`
    for reading, training and running; untokenised text needs `raw=True`.
    """
    pairs = as_pairs(pairs, targets, columns)
    if counts is not None:
        return Aligner.open(counts).project_tags(pairs, **cast("Reading", options))
    check("project_tags", options, TRAINING)
    with native_options(options) as native:
        return _native.project_tags(pairs, None, native)


def align_and_keep_model(pairs: Pairs, options: Mapping[str, Any]) -> tuple[Alignments, Aligner]:
    """What `align` returns for options that have been checked, and the model that it learnt."""
    with native_options(options) as native:
        trained = _native.Trained(as_pairs(pairs, None, None), native, keep=True)
        return Alignments(trained.alignments(native)), Aligner(trained.model(native))


class Aligner:
    """A trained model, which aligns new pairs. `train`, `open` and `pretrained` make one.

    It reads new text as it read its own (`raw`, `pieces`, `split`, `keep_case`). It can be shared
    between threads, pickled, and used after a fork.
    """

    def __init__(self, model: _native.Model) -> None:
        if not isinstance(model, _native.Model):
            raise TypeError("make an Aligner with Aligner.train(pairs) or Aligner.open(path)")
        self._model = model

    @classmethod
    @shows_keywords(Training)
    def train(
        cls,
        pairs: Corpus,
        targets: Iterable[Sentence] | None = None,
        *,
        columns: Columns | None = None,
        **options: Unpack[Training],
    ) -> Aligner:
        """Learns from the pairs, which are read once and not kept in memory.

        It takes the options of `bayalign.align` for reading, training and running. For the links
        of these very pairs, `bayalign.align` is better, and its `save_counts` keeps the model.
        """
        check("train", options, TRAINING)
        pairs = as_pairs(pairs, targets, columns)
        with native_options(options) as native:
            model = _native.Trained(pairs, native, keep=False).model(native)
        if not model.pairs and options.get("dictionary") is None:
            raise InputError("there are no pairs to learn from; was their iterator already used?")
        return cls(model)

    @classmethod
    @shows_keywords(Reading)
    def pretrained(cls, name: Path | None = None, **options: Unpack[Reading]) -> Aligner:
        """A model that needs no corpus: it aligns each pair by a pretrained encoder alone.

        `name` is a folder or a name on the Hugging Face hub; the default is downloaded if need be.
        It takes the options of `bayalign.align` for reading and running, such as `raw=True`.
        """
        check("pretrained", options, READING)
        if name is not None:
            options["pretrained"] = name
        with native_options(options) as native:
            return cls(_native.Model.pretrained(native))

    @classmethod
    def open(cls, path: Path) -> Aligner:
        """Maps a counts file, from `save`, `bayalign --save-counts` or `sum-counts`."""
        return cls(_native.Model.open(path))

    def save(self, path: Path) -> None:
        """Writes the model as a counts file, atomically."""
        self._model.save(path)

    @shows_keywords(Linking)
    def align(self, source: Sentence, target: Sentence, **options: Unpack[Linking]) -> Alignment:
        """Aligns one pair, with the options of `bayalign.align` for reading and links."""
        check("align", options, LINKING)
        options.pop("progress", None)
        return self._model.align(source, target, options)

    @shows_keywords(Linking)
    def align_all(
        self,
        pairs: Corpus,
        targets: Iterable[Sentence] | None = None,
        *,
        columns: Columns | None = None,
        **options: Unpack[Linking],
    ) -> Iterator[Alignment]:
        """Yields an `Alignment` for each pair, in order, from all cores and in bounded memory.

        It reads up to 32,768 pairs ahead, and takes the options of `bayalign.align` for reading,
        links and running.
        """
        check("align_all", options, LINKING)
        pairs = as_pairs(pairs, targets, columns)
        own = options.get("progress")
        stream = self._model.stream(pairs, {**options, "progress": own if callable(own) else None})

        def results() -> Iterator[Alignment]:
            done = 0
            with _progress.shown(options) as meter:
                while group := stream.next_group():
                    done += len(group)
                    if isinstance(meter, _progress.Meter):
                        meter.clear()
                    yield from group
                    if isinstance(meter, _progress.Meter):
                        meter.show(f"aligning: {done:,} pairs")

        return results()

    @shows_keywords(Reading)
    def project_tags(
        self,
        pairs: Corpus,
        targets: Iterable[str] | None = None,
        *,
        columns: Columns | None = None,
        **options: Unpack[Reading],
    ) -> list[str | None]:
        """Returns each target with the inline XML or HTML of its source."""
        check("project_tags", options, READING)
        with native_options(options) as native:
            return _native.project_tags(as_pairs(pairs, targets, columns), self._model, native)

    def lexicon(
        self, *, top: int | None = 10, min_count: float = 0.5, reverse: bool = False
    ) -> list[Translation]:
        """A dictionary: frequent words first, and each one's best translations first.

        top: The most translations of one word, or None for all.
        min_count: Drop pairs that were linked less often.
        reverse: Translate target words into source words.
        """
        if (top is not None and top < 1) or not min_count >= 0:
            raise ValueError("top must be 1 or more, and min_count 0 or more")
        rows = self._model.lexicon(reverse, top or sys.maxsize, min_count)
        return [Translation(*row) for row in rows]

    def __getstate__(self) -> bytes:
        return self._model.to_bytes()

    def __setstate__(self, state: bytes) -> None:
        self._model = _native.Model.from_bytes(state)

    def __repr__(self) -> str:
        return f"<bayalign.Aligner trained on {self._model.pairs:,} pairs>"


@contextmanager
def native_options(options: Mapping[str, Any]) -> Iterator[dict[str, object]]:
    """The options in the forms that `_native` takes, with any progress bar shown meanwhile."""
    native = dict(options)
    if (prior := options.get("prior")) is not None:
        native["prior"] = (prior if isinstance(prior, Aligner) else Aligner.open(prior))._model
    if (dictionary := options.get("dictionary")) is not None:
        native["dictionary"] = entries(dictionary)
    with ExitStack() as stack:
        for name in ("gold", "fixed_links"):
            if (links := options.get(name)) is not None:
                native[name] = stack.enter_context(file_of_links(name, links))
        native["progress"] = stack.enter_context(_progress.shown(options))
        yield native


def _require_folder(path: Path) -> None:
    """Fails now, and not after hours of training."""
    folder = os.path.dirname(os.path.abspath(path))
    if not os.access(folder, os.W_OK):
        number = errno.EACCES if os.path.exists(folder) else errno.ENOENT
        raise OSError(number, os.strerror(number), os.fspath(path))
