/// Advice on training the default model, and on using its counts.
#[derive(Clone, Debug, PartialEq)]
pub enum ModelsAdvice {
    /// Bring in more text, a prior, a dictionary or a pretrained encoder.
    BringKnowledge,
    /// Ask for scores, which tell the false pairs from the true.
    FilterByScore,
    /// Score a corpus in the run that trains on it, which leaves each pair out.
    ScoreInTraining,
    /// Say that the text is cut into pieces, so that they are joined into words.
    JoinPieces,
    /// Train a state before its counts are taken.
    TrainBeforeSumming,
    /// Give a shard the sum of all the shards as they are now.
    SumShards,
}
