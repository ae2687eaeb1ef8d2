//! What every model has: a name, a way to be trained, and a way to be decoded.

pub mod decoding;
pub mod score;
pub mod training;

use strum::{EnumMessage, EnumString, IntoStaticStr, VariantArray};

use crate::{
    error::{Result, bail},
    store::state::State,
};

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, EnumMessage, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Model {
    /// The default: both directions as one, with spelling and prefixes
    Joint,
    /// IBM Model 1: word translations alone
    Ibm1,
    /// IBM Model 2: adds absolute positions
    Ibm2,
    /// The HMM: adds jumps from one link to the next
    Hmm,
    /// IBM Model 3: fertility and absolute distortion
    Ibm3,
    /// IBM Model 4: fertility and relative distortion by word class
    Ibm4,
    /// Model 1 with Poisson fertility (Zhao and Gildea)
    Ibm1f,
    /// The HMM with Poisson fertility (Zhao and Gildea)
    Hmmf,
    /// The Bayesian HMM (Schulz and Aziz)
    Bhmm,
    /// The Bayesian HMM with collocations in place of NULL (Schulz and Aziz)
    BhmmZ,
    /// Bayesian Model 2 with collocations (Schulz and Aziz)
    Bibm2Z,
    /// Pitman-Yor Model 1 (Gal and Blunsom)
    PyIbm1,
    /// The Pitman-Yor HMM (Gal and Blunsom)
    PyHmm,
    /// Pitman-Yor Model 3 (Gal and Blunsom)
    PyIbm3,
    /// Pitman-Yor Model 4 (Gal and Blunsom)
    PyIbm4,
    /// The Pitman-Yor Markov model (Feng and Cohn)
    PyMarkov,
}

/// Models that are trained the same way and share a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Joint,
    Em,
    Fertility,
    Collapsed,
}

impl Model {
    /// The model that `state` holds, if it has been trained.
    pub fn of(state: &State) -> Result<Option<Self>> {
        let name = state.trained_by().and_then(|stage| stage.model.as_deref());
        name.map(|name| Self::named(name, state.name())).transpose()
    }

    /// The model that the file `origin` calls `name`.
    pub fn named(name: &str, origin: &str) -> Result<Self> {
        match name.parse() {
            Ok(model) => Ok(model),
            Err(_) => bail!("{origin} holds the model `{name}`, which needs a newer bayalign"),
        }
    }

    pub fn name(self) -> String {
        <&str>::from(self).to_owned()
    }

    pub fn family(self) -> Family {
        match self {
            Self::Joint => Family::Joint,
            Self::Ibm1 | Self::Ibm2 | Self::Hmm | Self::Ibm3 | Self::Ibm4 => Family::Em,
            Self::Ibm1f | Self::Hmmf => Family::Fertility,
            _ => Family::Collapsed,
        }
    }
}
