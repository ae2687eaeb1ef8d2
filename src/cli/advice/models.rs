use crate::advice::ModelsAdvice;

pub fn word(advice: &ModelsAdvice) -> String {
    match advice {
        ModelsAdvice::BringKnowledge => "more text helps, as do --pretrained, --prior and --dictionary",
        ModelsAdvice::FilterByScore => "--scores tells which pairs to drop",
        ModelsAdvice::ScoreInTraining => {
            "score it with `bayalign --scores` alone, or with `decode --scores` on its trained state"
        }
        ModelsAdvice::JoinPieces => "pass --pieces sentencepiece or --pieces bpe",
        ModelsAdvice::TrainBeforeSumming => "run `sample` before `sum-counts`",
        ModelsAdvice::SumShards => {
            "--counts takes the sum of all the shards as they are now, and --prior the counts of \
             other text"
        }
    }
    .to_owned()
}
