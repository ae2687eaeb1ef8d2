/// What may mend a run of one of the published models.
#[derive(Clone, Debug, PartialEq)]
pub enum PapersAdvice {
    /// Train the state with these models first, in order; with none named, with any model.
    TrainFirst {
        /// Their names, such as `ibm1` and `hmm`.
        models: Vec<String>,
    },
    /// Keep to the one direction that is trained, or train these models in both first.
    KeepToDirection {
        /// `forward` or `reverse`.
        direction: String,
        /// Their names, in order.
        models: Vec<String>,
    },
    /// Train a model on the links, or merge the two directions by a heuristic.
    TrainOrSymmetrise,
    /// Train every input in the same directions.
    TrainSameDirections,
    /// Keep fewer samples, by a longer lag.
    KeepFewerSamples,
    /// Keep more samples, by a shorter burn-in or lag.
    KeepMoreSamples,
    /// Resample the Dirichlet concentrations too.
    ResampleConcentrations,
}
