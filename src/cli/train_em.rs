use std::path::PathBuf;

use clap::{
    Args, Parser, ValueEnum,
    builder::{PossibleValuesParser, TypedValueParser},
};

use super::{
    checks::{refuse_misplaced, within},
    choices::value_enum,
    filter::Filter,
    options::Training,
};
use crate::{
    error::{Result, bail_usage},
    import::em_inputs::{read_classes, read_heldout},
    model::{Family, Model},
    papers::ibm::{Settings, Variant, ibm12::Ties, ibm34::FertilitySettings},
    progress::Show,
    run::train::Control,
    sides::{BySide, Side},
    store::state::State,
    text::input::is_stdin,
};

value_enum!(Ties);

/// Train an IBM model or the HMM on a state, by EM or variational Bayes
///
/// Each model starts from the tables of the one before it. The usual order is that of GIZA++: Model
/// 1, the HMM, Model 3 and Model 4. If the state already holds the same model, training continues.
/// Word classes are computed when they are first needed, and are kept in the state.
#[derive(Parser, Debug)]
#[command(
    name = "train-em",
    version,
    after_help = "\
Examples:
  tokid corpus.txt | init-ibm1 | train-em --model hmm -o hmm.state
  train-em --model ibm3 hmm.state | train-em --model ibm4 | decode | symmetrise
  tokid corpus.txt | train-em --model ibm1 --iterations 25 --heldout dev.txt -o ibm1.state"
)]
pub struct TrainEm {
    /// The model to train
    #[arg(long, value_parser = em_models())]
    model: Model,

    /// Passes over the corpus. The default is 5, or 3 for ibm3 and ibm4
    #[arg(long, value_name = "N")]
    iterations: Option<u32>,

    #[command(flatten)]
    estimation: Estimation,

    #[command(flatten)]
    training: Training,

    #[command(flatten)]
    options: ModelOptions,
}

fn em_models() -> impl TypedValueParser<Value = Model> {
    let models = Model::value_variants().iter().filter(|model| model.family() == Family::Em);
    PossibleValuesParser::new(models.filter_map(Model::to_possible_value))
        .try_map(|name| Model::from_str(&name, false))
}

/// How the translation table is estimated and measured.
#[derive(Args, Debug)]
pub struct Estimation {
    /// Use variational Bayes, the default for Model 1. It stops rare words from attracting too many
    /// links
    #[arg(long, overrides_with = "em")]
    vb: bool,

    /// Use plain EM, the default for the other models
    #[arg(long)]
    em: bool,

    /// The Dirichlet prior of variational Bayes [default: 0]
    #[arg(long, value_name = "X", value_parser = within(0.0..=1e6))]
    alpha: Option<f64>,

    /// Report the perplexity of this parallel text at each iteration
    #[arg(long, value_name = "FILE")]
    heldout: Option<PathBuf>,
}

impl Estimation {
    /// Opens the input of `training`, with the settings to train `variant` on it.
    pub fn open(
        &self,
        command: &'static str,
        training: &Training,
        variant: Variant,
        iterations: u32,
    ) -> Result<(State, Settings, Control)> {
        let vb = self.vb || (!self.em && matches!(variant, Variant::Ibm1 { .. }));
        if self.alpha.is_some() && !vb {
            bail_usage!("--alpha is the prior of variational Bayes, so it needs --vb");
        }
        refuse_stdin("heldout", &self.heldout)?;
        let (state, mut control) = training.open(command)?;
        let heldout =
            self.heldout.as_ref().map(|path| read_heldout(path, &state.corpus)).transpose()?;
        // The figures are what was asked for, so they stay on the screen, unless --quiet.
        if heldout.is_some() && log::max_level() > log::LevelFilter::Off {
            control.show = Show::Lines;
        }
        Ok((
            state,
            Settings { variant, iterations, vb, alpha: self.alpha.unwrap_or(0.0), heldout },
            control,
        ))
    }
}

fn refuse_stdin(flag: &str, path: &Option<PathBuf>) -> Result<()> {
    if path.as_deref().is_some_and(is_stdin) {
        bail_usage!("--{flag} needs a file, since standard input is for the state");
    }
    Ok(())
}

#[derive(Args, Debug)]
#[command(next_help_heading = "The models")]
struct ModelOptions {
    /// Take the source classes from FILE, which has `word<TAB>class` lines as mkcls writes them
    #[arg(long, value_name = "FILE")]
    source_classes: Option<PathBuf>,

    /// The same for the target classes
    #[arg(long, value_name = "FILE")]
    target_classes: Option<PathBuf>,

    /// ibm1, ibm2: how to break ties between equally probable links [default: diagonal]
    #[arg(long, value_enum)]
    ties: Option<Ties>,

    /// ibm2: estimate the position table by variational Bayes, with this Dirichlet prior
    #[arg(long, value_name = "X", value_parser = within(0.0..=1e6))]
    position_alpha: Option<f64>,

    /// hmm: use one table of jumps, with no word classes and no model of sentence ends
    #[arg(long)]
    plain: bool,

    /// hmm: the probability of a jump to NULL [default: 0.286]
    #[arg(long, value_name = "P", value_parser = within(0.0..=0.99))]
    null_probability: Option<f64>,

    /// hmm: the weight of the uniform distribution in the jumps [default: 0.2]
    #[arg(long, value_name = "P", value_parser = within(0.0..=1.0))]
    jump_smoothing: Option<f64>,

    /// ibm3, ibm4: fix the probability that a word inserts no NULL word [default: learned]
    #[arg(long, value_name = "P", value_parser = within(0.01..=1.0))]
    p0: Option<f64>,

    /// ibm3, ibm4: pseudo-counts of fertility from words of the same length [default: 64]
    #[arg(long, value_name = "X", value_parser = within(0.0..=1e9))]
    fertility_smoothing: Option<f64>,

    /// ibm4: the weight of the uniform distribution in the distortion [default: 0.2]
    #[arg(long, value_name = "P", value_parser = within(0.0..=1.0))]
    distortion_smoothing: Option<f64>,
}

impl ModelOptions {
    /// The model with these options, and its usual iterations.
    fn variant(&self, model: Model) -> Result<(Variant, u32)> {
        let hmm = model == Model::Hmm;
        let fertile = matches!(model, Model::Ibm3 | Model::Ibm4);
        let flags = [
            ("ties", self.ties.is_some(), matches!(model, Model::Ibm1 | Model::Ibm2)),
            ("position-alpha", self.position_alpha.is_some(), model == Model::Ibm2),
            ("plain", self.plain, hmm),
            ("null-probability", self.null_probability.is_some(), hmm),
            ("jump-smoothing", self.jump_smoothing.is_some(), hmm),
            ("p0", self.p0.is_some(), fertile),
            ("fertility-smoothing", self.fertility_smoothing.is_some(), fertile),
            ("distortion-smoothing", self.distortion_smoothing.is_some(), model == Model::Ibm4),
        ];
        refuse_misplaced(&flags, model)?;
        let set = |value: &mut f64, given: Option<f64>| *value = given.unwrap_or(*value);
        let set_fertility = |fertility: &mut FertilitySettings| {
            fertility.p0 = self.p0;
            set(&mut fertility.fertility_smoothing, self.fertility_smoothing);
        };
        let (mut variant, iterations) = Variant::usual(model);
        match &mut variant {
            Variant::Ibm1 { ties, .. } => *ties = self.ties.unwrap_or_default(),
            Variant::Ibm2 { ties, position_alpha } => {
                (*ties, *position_alpha) = (self.ties.unwrap_or_default(), self.position_alpha);
            }
            Variant::Hmm { transitions, plain } => {
                *plain = self.plain;
                set(&mut transitions.null_probability, self.null_probability);
                set(&mut transitions.jump_smoothing, self.jump_smoothing);
            }
            Variant::Ibm3(fertility) => set_fertility(fertility),
            Variant::Ibm4 { fertility, distortion_smoothing } => {
                set_fertility(fertility);
                set(distortion_smoothing, self.distortion_smoothing);
            }
        }
        Ok((variant, iterations))
    }
}

impl Filter for TrainEm {
    const COMMON_OPTIONS: &[&str] =
        &["model", "iterations", "vb", "em", "direction", "checkpoint", "output"];

    fn run(self) -> Result<()> {
        let (variant, usual) = self.options.variant(self.model)?;
        let class_files = BySide::new(&self.options.source_classes, &self.options.target_classes);
        refuse_stdin("source-classes", class_files.source)?;
        refuse_stdin("target-classes", class_files.target)?;
        let (mut state, settings, control) = self.estimation.open(
            "train-em",
            &self.training,
            variant,
            self.iterations.unwrap_or(usual),
        )?;
        for (side, path) in Side::BOTH.into_iter().zip(class_files) {
            if let Some(path) = path {
                read_classes(path, &mut state, side)?;
            }
        }
        self.training.run(state, &settings, &control).map(drop)
    }
}
