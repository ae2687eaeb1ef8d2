//! The options of the default model, which `sample` and `bayalign` share.

use std::path::PathBuf;

use clap::Args;

use crate::{
    api::{Aligner, Options},
    error::Result,
    joint::JointRecipe,
    text::tokens::Tokenising,
};

#[derive(Args, Debug)]
#[command(next_help_heading = "The joint model")]
pub struct JointOptions {
    /// Take several times as long for better links: adds suffixes, fertility and more sweeps
    #[arg(long)]
    thorough: bool,

    /// Learn on top of the counts of other text, from `sum-counts` or --save-counts
    #[arg(long, value_name = "FILE", conflicts_with = "counts")]
    prior: Option<PathBuf>,

    /// Known word pairs, one a line: source, a tab, target, and perhaps a tab and a count
    #[arg(long, value_name = "FILE", conflicts_with = "counts")]
    dictionary: Option<PathBuf>,
}

impl JointOptions {
    /// The first of these options that was given.
    pub fn given(&self) -> Option<&'static str> {
        let flags = [
            ("--thorough", self.thorough),
            ("--prior", self.prior.is_some()),
            ("--dictionary", self.dictionary.is_some()),
        ];
        flags.into_iter().find_map(|(flag, given)| given.then_some(flag))
    }

    pub fn options(&self) -> Result<Options> {
        let mut options = Options::new().thorough(self.thorough);
        if let Some(path) = &self.prior {
            options = options.prior(&Aligner::open(path)?);
        }
        if let Some(path) = &self.dictionary {
            options = options.dictionary(path);
        }
        Ok(options)
    }

    pub fn open_prior(&self) -> Result<Options> {
        self.options()
    }

    pub fn recipe(&self, options: Options, tokenising: Tokenising) -> Result<JointRecipe> {
        options.recipe(tokenising)
    }
}
