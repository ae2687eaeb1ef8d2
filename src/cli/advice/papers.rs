use crate::advice::PapersAdvice;

pub fn word(advice: &PapersAdvice) -> String {
    match advice {
        PapersAdvice::TrainFirst { models } if models.is_empty() => {
            "run `sample` or `init-ibm1` on it first".into()
        }
        PapersAdvice::TrainFirst { models } => format!("run {} first", pipeline(models)),
        PapersAdvice::KeepToDirection { direction, models } => {
            format!("pass --direction {direction}, or run {} in both first", pipeline(models))
        }
        PapersAdvice::TrainOrSymmetrise => {
            "--joint, --scores and jsonl need them, so train a model on it, or use \
             `decode | symmetrise`"
                .into()
        }
        PapersAdvice::TrainSameDirections => "train them all with the same --direction".into(),
        PapersAdvice::KeepFewerSamples => "raise --lag".into(),
        PapersAdvice::KeepMoreSamples => "lower --burn-in or --lag".into(),
        PapersAdvice::ResampleConcentrations => "--concentrations resamples its priors".into(),
    }
}

/// The commands that train `models` by EM, one after another.
fn pipeline(models: &[String]) -> String {
    let command = |model: &String| match model.as_str() {
        "ibm1" => "init-ibm1".into(),
        _ => format!("train-em --model {model}"),
    };
    format!("`{}`", models.iter().map(command).collect::<Vec<_>>().join(" | "))
}
