//! Writes the samples that a collapsed sampler kept, each as `decode` would print it.

use std::{fs, path::Path};

use crate::{
    error::{Context, Result},
    links::{Partner, write_links},
    papers::gibbs::kept_samples,
    sides::Direction,
    store::{corpus::Corpus, output::Output, state::State},
};

pub struct SampleFolder<'a>(&'a Path);

impl<'a> SampleFolder<'a> {
    /// Fails now, and not after training, if nothing can be written there.
    pub fn create(path: &'a Path) -> Result<Self> {
        fs::create_dir_all(path).context(|| format!("cannot create {}", path.display()))?;
        Output::create(Some(&path.join(file_name(1))))?;
        Ok(Self(path))
    }

    /// Writes `1.links`, `2.links` and so on, and removes the higher numbers of an earlier run.
    pub fn write(&self, state: &State) -> Result<()> {
        let mut kept = Vec::new();
        for direction in Direction::BOTH {
            kept.push((direction, kept_samples(state, direction)?));
        }
        kept.retain(|(_, samples)| !samples.is_empty());
        // One direction may have been through more stages, and so out of its burn-in sooner.
        let count = kept.iter().map(|(_, samples)| samples.len()).min().unwrap_or(0);
        for number in 1..=count {
            let columns = kept
                .iter()
                .map(|(direction, all)| (*direction, &all[all.len() - count + number - 1][..]));
            let output = Output::create(Some(&self.0.join(file_name(number))))?;
            write_sample(&state.corpus, &columns.collect::<Vec<_>>(), output)?;
        }
        let stale = (count + 1..).map(|number| self.0.join(file_name(number)));
        for path in stale.take_while(|path| path.is_file()) {
            fs::remove_file(&path).context(|| format!("cannot remove {}", path.display()))?;
        }
        Ok(())
    }
}

fn file_name(number: usize) -> String {
    format!("{number}.links")
}

fn write_sample(
    corpus: &Corpus,
    columns: &[(Direction, &[Partner])],
    mut output: Output,
) -> Result<()> {
    let mut line = Vec::new();
    let mut links = Vec::new();
    let mut skipped = corpus.skipped.iter().peekable();
    for pair in 0..=corpus.len() {
        line.clear();
        while skipped.next_if(|&&before| before == pair as u64).is_some() {
            line.push(b'\n');
        }
        for (column, (direction, partners)) in (1..).zip(columns).filter(|_| pair < corpus.len()) {
            direction
                .to_links(&partners[corpus.oriented(*direction).generated.span(pair)], &mut links);
            write_links(&links, &mut line);
            line.push(if column < columns.len() { b'\t' } else { b'\n' });
        }
        output.write(&line)?;
    }
    output.finish()
}
