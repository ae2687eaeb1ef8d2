//! Fits the ends of a stretch of target words to those of the source's span.

use std::ops::Range;

use super::{
    pair::{Projector, tokens_in},
    score::SourceSpan,
    script::{BRACKETS, Class, End, FULL_STOPS, NAME_BRACKETS, QUOTES, Step, are_paired},
};

/// `stretch` runs from the start of a word to the end of one.
pub fn fit(pair: &Projector, span: &SourceSpan, mut stretch: Range<usize>) -> Range<usize> {
    if !span.has_words {
        return stretch;
    }
    for end in End::BOTH {
        cut_inside_word(pair, span, &mut stretch, end);
        copy_punctuation(pair, span, &mut stretch, end);
    }
    close_brackets(pair.texts.target, &mut stretch);
    take_name_brackets(pair, span, &mut stretch);
    if pair.is_tokenised {
        End::BOTH.into_iter().for_each(|end| finish_given_token(pair, span, &mut stretch, end));
    }
    stretch
}

/// Where the span ends inside a word, as in `CO<sub>2</sub>`, so does the stretch, if its word has
/// the same letters on one side of the cut, a seam, or the same length. Otherwise it stays whole.
fn cut_inside_word(pair: &Projector, span: &SourceSpan, stretch: &mut Range<usize>, end: End) {
    let (source, target) = (pair.texts.source, pair.texts.target);
    let token = &pair.tokens.source[span.token_at(end)];
    let (kept, left_out) = match end {
        End::Left => (span.core.start..token.end.min(span.core.end), token.start..span.core.start),
        End::Right => (token.start.max(span.core.start)..span.core.end, span.core.end..token.end),
    };
    let left_out = source.get(left_out).filter(|text| text.contains(char::is_alphanumeric));
    // A translation that was made without the tags may have run two lines together.
    let is_at_break = end.outside(source, &span.core).take(4).any(|step| step.character == '\n');
    if left_out.is_none() && !is_at_break {
        return;
    }
    let mut words = pair.tokens.target[tokens_in(&pair.tokens.target, stretch)].iter();
    let Some(word) = (if end == End::Left { words.next() } else { words.next_back() }) else {
        return;
    };
    let word = word.start.max(stretch.start)..word.end.min(stretch.end);

    let written = &target[word.clone()];
    let by_letters = left_out.and_then(|left_out| {
        let kept = &source[kept];
        match end {
            End::Left if written.starts_with(left_out) => Some(left_out.len()),
            End::Left => written.rfind(kept),
            End::Right if written.ends_with(left_out) => Some(written.len() - left_out.len()),
            End::Right => written.find(kept).map(|at| at + kept.len()),
        }
    });
    let by_position =
        || (word.len() == token.len()).then(|| word.start + end.of(&span.core) - token.start);
    let cut = by_letters
        .map(|at| word.start + at)
        .or_else(|| seam(target, &word, end))
        .or_else(by_position);
    let is_between_characters = |&cut: &usize| {
        End::Left
            .inside(target, &word)
            .skip(1)
            .any(|step| step.from == cut && step.class != Class::Caseless)
    };
    if let Some(cut) = cut.filter(is_between_characters) {
        end.set(stretch, cut);
    }
}

/// The place in `word` nearest to its `end` where another word seems to begin, as in `oneTwo`,
/// `one.Two` or `one_two`.
fn seam(text: &str, word: &Range<usize>, end: End) -> Option<usize> {
    let steps = End::Left.inside(text, word);
    let mut seams = steps.clone().zip(steps.skip(1)).filter_map(|(before, after)| {
        let is_mark = before.character == '_' || before.class == Class::Punctuation;
        match (is_mark, before.class, after.class) {
            (true, ..) if end == End::Right => Some(before.from),
            (true, ..) | (_, Class::Small, Class::Capital) => Some(after.from),
            _ => None,
        }
    });
    if end == End::Left { seams.next() } else { seams.last() }
}

/// Where the span has punctuation at an end, the stretch takes as much of the same kinds.
fn copy_punctuation(pair: &Projector, span: &SourceSpan, stretch: &mut Range<usize>, end: End) {
    let kind = |step: Step| {
        let mark = step.character;
        let encloses = QUOTES.contains(mark) || BRACKETS.as_flattened().contains(&mark);
        (step.class, FULL_STOPS.contains(mark), encloses && !FULL_STOPS.contains(mark))
    };
    let fringe = match end {
        End::Left => span.whole.start..span.core.start,
        End::Right => span.core.end..span.whole.end,
    };
    let marks =
        End::Left.inside(pair.texts.source, &fringe).filter(|step| step.class != Class::Space);
    let mut wanted = Vec::from_iter(marks.map(kind));
    let mut outside = end.outside(pair.texts.target, stretch);
    while !wanted.is_empty()
        && let Some(next) = outside.next_ink()
        && let Some(place) = wanted.iter().position(|&wanted| wanted == kind(next))
    {
        wanted.swap_remove(place);
        end.set(stretch, next.to);
    }
}

/// Takes in a bracket or a quote beside the stretch whose partner is inside it.
pub fn close_brackets(text: &str, stretch: &mut Range<usize>) {
    /// Brackets are seldom nested deeper, and each round reads the whole stretch.
    const ROUNDS: usize = 4;
    let closes = |stretch: &Range<usize>, end: End, mark: char| {
        let count = |is_counted: &dyn Fn(char) -> bool| {
            End::Left.inside(text, stretch).filter(|step| is_counted(step.character)).count()
        };
        match BRACKETS.iter().find(|pair| pair[end as usize] == mark) {
            Some(pair) => count(&|it| it == pair[end.other() as usize]) > count(&|it| it == mark),
            None => QUOTES.contains(mark) && count(&|it| QUOTES.contains(it)) % 2 == 1,
        }
    };
    for _ in 0..ROUNDS {
        let closing = [End::Right, End::Left].into_iter().find_map(|end| {
            let next = end.outside(text, stretch).next_ink()?;
            (next.class == Class::Punctuation && closes(stretch, end, next.character))
                .then_some((end, next.to))
        });
        let Some((end, position)) = closing else { return };
        end.set(stretch, position);
    }
}

/// The brackets of `《三体》` or `[保存]` are part of the name, unless the source has its own.
fn take_name_brackets(pair: &Projector, span: &SourceSpan, stretch: &mut Range<usize>) {
    let [Some(left), Some(right)] =
        End::BOTH.map(|end| end.outside(pair.texts.target, stretch).next())
    else {
        return;
    };
    let around_source = End::BOTH.map(|end| {
        end.outside(pair.texts.source, &span.whole).next_ink().map_or(' ', |step| step.character)
    });
    if NAME_BRACKETS.contains(&[left.character, right.character]) && !are_paired(around_source) {
        *stretch = left.to..right.to;
    }
}

/// In tokenised text, the stretch goes on to the next space if the span does.
fn finish_given_token(pair: &Projector, span: &SourceSpan, stretch: &mut Range<usize>, end: End) {
    let is_ink = |step: &Step| step.class != Class::Space;
    if !end.outside(pair.texts.source, &span.whole).next().is_some_and(|step| is_ink(&step))
        && let Some(last) = end.outside(pair.texts.target, stretch).take_while(is_ink).last()
    {
        end.set(stretch, last.to);
    }
}
