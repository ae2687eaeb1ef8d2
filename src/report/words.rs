//! Prints a corpus as `source ||| target`, with a space between its words.

use crate::{
    error::Result,
    parallel::flat_map_runs,
    sides::{BySide, Side},
    store::output::Output,
    text::{
        batch::{Batch, Sides},
        pairs::{PairReader, Wait},
        problems::Problem,
        tokens::Tokenising,
    },
};

/// Prints a line for each line, as soon as it has arrived.
pub fn write_words(
    mut corpus: PairReader,
    tokenising: Tokenising,
    output: &mut Output,
) -> Result<()> {
    let mut problems = corpus.problems();
    let mut batch = Batch::default();
    loop {
        corpus.read(&mut batch, Wait::ForOneLine)?;
        if batch.is_empty() {
            return problems.finish(batch.first_line - 1);
        }
        let join_line = |index| joined(batch.line(index), batch.tokenising(index, tokenising));
        let lines = flat_map_runs(0..batch.len(), 64, |run| run.map(join_line).collect());
        for (index, line) in lines.into_iter().enumerate() {
            match line {
                Ok(text) => {
                    if str::from_utf8(&text).is_err() {
                        problems.inspect_token(batch.place(index), Side::Source, &text);
                    }
                    output.write(&text)?;
                }
                Err(problem) => problems.skip(batch.place(index), problem)?,
            }
            output.write(b"\n")?;
        }
        output.flush()?;
    }
}

fn joined(sides: Sides, tokenising: BySide<Tokenising>) -> std::result::Result<Vec<u8>, Problem> {
    let sides = sides?;
    let mut line = Vec::with_capacity(2 * (sides.source.len() + sides.target.len()));
    let mut lengths = BySide::both(0);
    for side in Side::BOTH {
        if side == Side::Target {
            line.extend_from_slice(b"||| ");
        }
        tokenising[side].for_each_word(sides[side], |word| {
            line.extend_from_slice(word);
            line.push(b' ');
            lengths[side] += 1;
        });
    }
    line.pop();
    Problem::check_lengths(lengths, usize::MAX).map(|()| line)
}
