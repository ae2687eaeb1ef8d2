//! Running a pretrained encoder over a corpus, with progress and checkpoints.

use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use indicatif::{DecimalBytes, HumanDuration};

use super::{
    checkpoint::{Checkpoint, token_rules},
    train::Control,
};
use crate::{
    advice::{Advice, note, warn},
    any_model::SavedModel,
    embedding::{
        DEFAULT_ENCODER, Download, Embedder, EncoderSummary, Encoding, Pretrained, is_encoded,
    },
    error::{Result, bail, bail_usage},
    model::decoding::Decoder,
    progress::Progress,
    store::{
        corpus::Corpus,
        state::{Figures, Stage, State},
    },
    text::rules::Rules,
};

/// After so many pairs, an encoder that is of no use is reported, since the rest may take hours.
const FIRST_VERDICT: usize = 3000;
/// The time between lines of progress.
const REPORT_EVERY: Duration = Duration::from_secs(30);
/// A download of fewer bytes is not announced.
const SMALL_FILE: u64 = 1_000_000;

/// Loads an encoder, after downloading what the cache lacks.
pub fn open_encoder(choice: &Pretrained, control: &Control) -> Result<Embedder> {
    let name = choice.name.as_deref().unwrap_or(DEFAULT_ENCODER);
    let mut current: Option<(String, Meter)> = None;
    Embedder::open(name, choice.layer, |Download { file, cache, done, size }| {
        current.take_if(|(earlier, _)| earlier != file);
        let (_, meter) = current.get_or_insert_with(|| {
            if size >= SMALL_FILE {
                let size = DecimalBytes(size);
                let cache = cache.display();
                note!("downloading {size} to {cache}: {file} of {name}");
            }
            (file.into(), Meter::new("downloading", 0.0, control))
        });
        meter.advance(done as f64 / size.max(1) as f64, || DecimalBytes(done).to_string())
    })
}

/// The encoder that `model` needs for new text, if any. `choice` may say where it is now.
pub fn encoder_for(
    model: &SavedModel,
    choice: Option<&Pretrained>,
    control: &Control,
) -> Result<Option<Embedder>> {
    let Some(record) = model.encoder() else {
        if choice.is_some() {
            bail_usage!("the model was trained without an encoder, and so aligns without one");
        }
        return Ok(None);
    };
    let Pretrained { name, layer } = choice.cloned().unwrap_or_default();
    let is_recorded = name.is_none();
    let choice = Pretrained {
        name: name.or(Some(record.name.clone())),
        layer: layer.or(Some(record.layer)),
    };
    let embedder = open_encoder(&choice, control).map_err(|error| match error.advice() {
        None if is_recorded => error.advise(Advice::UseSameEncoder),
        _ => error,
    })?;
    if !embedder.record.matches(record) {
        let cause = format!("the model was trained with {record}, not {}", embedder.record);
        bail!(advice: Advice::UseSameEncoder, "{cause}");
    }
    Ok(Some(embedder))
}

/// Encodes `state` before training under the same `control`. Its checkpoint is `FILE.encoded`.
pub fn embed(state: State, embedder: Embedder, control: &Control) -> Result<State> {
    let beside = |(path, every): (PathBuf, Duration)| (encoding_checkpoint(&path), every);
    let control = Control { checkpoint: control.checkpoint.clone().map(beside), ..control.clone() };
    embed_stage(state, &embedder, &control)
}

fn encoding_checkpoint(training_checkpoint: &Path) -> PathBuf {
    let mut name = training_checkpoint.as_os_str().to_owned();
    name.push(".encoded");
    name.into()
}

/// The rules for tokens of the run that has saved to `checkpoint`, in training or before it.
pub fn rules_of_run(checkpoint: &Path) -> Option<Rules> {
    token_rules(checkpoint).or_else(|| token_rules(&encoding_checkpoint(checkpoint)))
}

/// Stores each pair's similarities in the state, or finishes that from a checkpoint.
pub fn embed_stage(input: State, embedder: &Embedder, control: &Control) -> Result<State> {
    let (mut warned, mut judged) = (false, false);
    let pairs = input.corpus.len();
    run(input, embedder, control, |encoding| {
        let done = encoding.done();
        if done < pairs && (judged || done < FIRST_VERDICT) {
            return;
        }
        judged = true;
        if !warned && encoding.summary().trust() == 0.0 {
            warned = true;
            let scope =
                if done < pairs { format!("the first {done} pairs") } else { "this text".into() };
            let name = &embedder.record.name;
            warn!(advice: Advice::ChooseEncoder, "{name} is of no use on {scope}: it finds too few similar words");
        }
    })
}

/// `state`, with the similarities that `model` needs to decode it.
pub fn embed_for(
    model: &SavedModel,
    state: State,
    choice: Option<&Pretrained>,
    control: &Control,
) -> Result<State> {
    if is_encoded(&state) || state.trained_by().is_some() {
        return Ok(state);
    }
    match encoder_for(model, choice, control)? {
        Some(embedder) => embed_new_text(state, &embedder, control),
        None => Ok(state),
    }
}

/// A decoder for text that `model` does not count. `embedder` is what [`encoder_for`] gave.
pub fn decoder<'a>(
    model: &'a SavedModel,
    embedder: Option<&Embedder>,
    corpus: &Corpus,
    control: &Control,
) -> Result<Box<dyn Decoder + 'a>> {
    match embedder {
        Some(embedder) => {
            model.decoder_for_state(&embed_new_text(State::new(corpus.clone()), embedder, control)?)
        }
        None => model.decoder(corpus),
    }
}

/// The model brings its own trust, so this text gets no verdict.
fn embed_new_text(state: State, embedder: &Embedder, control: &Control) -> Result<State> {
    run(state, embedder, &Control { checkpoint: None, ..control.clone() }, |_| ())
}

fn run(
    input: State,
    embedder: &Embedder,
    control: &Control,
    mut after_round: impl FnMut(&Encoding),
) -> Result<State> {
    let record = &embedder.record;
    let mut stage = Stage { command: "embed-words".into(), ..Stage::default() };
    stage.settings.insert("pretrained".into(), record.name.clone().into());
    stage.settings.insert("pretrained-layer".into(), record.layer.into());
    let open = |(path, every): &(PathBuf, Duration)| Checkpoint::open(path, *every, &input);
    let mut checkpoint = control.checkpoint.as_ref().map(open).transpose()?;
    let mut encoding = Encoding::new(embedder, &input.corpus);
    if let Some(saved) =
        checkpoint.as_ref().map(|file| file.resume(&input, &stage)).transpose()?.flatten()
    {
        if !EncoderSummary::load(&saved.sections)?
            .is_some_and(|summary| summary.encoder.matches(record))
        {
            let name = saved.name();
            let encoder = &record.name;
            bail!(
                "cannot resume from {name}: {encoder} has changed since; delete it to start again"
            );
        }
        encoding.resume(&saved)?;
    }

    let mut state = input.clone();
    let pairs = input.corpus.len();
    state.stages.push(stage);
    let mut meter = Meter::new("encoding", encoding.share(), control);
    while encoding.done() < pairs {
        encoding.round()?;
        after_round(&encoding);
        let done = encoding.done();
        let go_on = meter.advance(encoding.share(), || format!("{done}/{pairs} pairs"));
        // Whatever follows may fail too, and should not cost the encoding again.
        let is_last = done == pairs || go_on.is_err();
        if let Some(checkpoint) = checkpoint.as_mut().filter(|file| is_last || file.is_due()) {
            encoding.save(&mut state)?;
            checkpoint.save(&state)?;
        }
        go_on?;
    }
    encoding.save(&mut state)?;
    let trust = Figures::from([("trust".into(), encoding.summary().trust().into())]);
    state.stages.last_mut().expect("just pushed").history.push(trust);
    Ok(state)
}

/// Progress whose plain lines come at a steady pace, and say how much time is left.
struct Meter {
    progress: Progress,
    first_share: f64,
    started: Instant,
    reported: Option<Instant>,
}

impl Meter {
    fn new(phase: &'static str, first_share: f64, control: &Control) -> Self {
        let progress =
            Progress::new(control.show, phase).observed_as(phase, control.observer.as_ref());
        progress.set_share(first_share);
        Self { progress, first_share, started: Instant::now(), reported: None }
    }

    fn advance(&mut self, share: f64, status: impl Fn() -> String) -> Result<()> {
        if share > self.first_share && self.reported.is_none_or(|at| at.elapsed() >= REPORT_EVERY) {
            self.reported = Some(Instant::now());
            let seconds =
                self.started.elapsed().as_secs_f64() * (1.0 - share) / (share - self.first_share);
            let left = HumanDuration(Duration::try_from_secs_f64(seconds).unwrap_or_default());
            self.progress.report(|| format!("{}, {left} left", status()));
        }
        self.progress.set_status(status());
        self.progress.advance(share)
    }
}
