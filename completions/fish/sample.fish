complete -c sample -l model -d 'The model to train' -r -f -a "joint\t'The default: both directions as one, with spelling and prefixes'
ibm1f\t'Model 1 with Poisson fertility (Zhao and Gildea)'
hmmf\t'The HMM with Poisson fertility (Zhao and Gildea)'
bhmm\t'The Bayesian HMM (Schulz and Aziz)'
bhmm-z\t'The Bayesian HMM with collocations in place of NULL (Schulz and Aziz)'
bibm2-z\t'Bayesian Model 2 with collocations (Schulz and Aziz)'
py-ibm1\t'Pitman-Yor Model 1 (Gal and Blunsom)'
py-hmm\t'The Pitman-Yor HMM (Gal and Blunsom)'
py-ibm3\t'Pitman-Yor Model 3 (Gal and Blunsom)'
py-ibm4\t'Pitman-Yor Model 4 (Gal and Blunsom)'
py-markov\t'The Pitman-Yor Markov model (Feng and Cohn)'"
complete -c sample -l iterations -d 'The number of passes over the corpus' -r
complete -c sample -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c sample -l direction -d 'The directions to train' -r -f -a "both\t''
forward\t'Each target word picks one source word'
reverse\t'Each source word picks one target word'"
complete -c sample -l checkpoint -d 'Save progress to FILE, and resume from it' -r -F
complete -c sample -l checkpoint-every -d 'Time between checkpoints' -r
complete -c sample -l threads -d 'The number of threads' -r
complete -c sample -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c sample -l seed -d 'Seed for random choices' -r
complete -c sample -l counts -d 'Train this shard for one sweep' -r -F
complete -c sample -l prior -d 'Use a saved model as prior knowledge' -r -F
complete -c sample -l dictionary -d 'Use known translations as prior knowledge' -r -F
complete -c sample -l dictionary-languages -d 'The source and target languages to take from a TBX glossary, such as en,de' -r
complete -c sample -l samples -d 'Sweeps over each pair\'s links in each iteration [default: 10 for ibm1f, 30 for hmmf]' -r
complete -c sample -l restarts -d 'The number of chains for each pair, each with that many sweeps [default: 3 for ibm1f, 1 for hmmf]' -r
complete -c sample -l ties -d 'How to break ties between equally probable links [default: diagonal]' -r -f -a "diagonal\t'The one nearest the diagonal, and NULL last'
first\t'The first, and NULL before all, as in GIZA++'"
complete -c sample -l burn-in -d 'Discard the samples of the first N iterations, and those of earlier stages [default: as in the model\'s paper]' -r
complete -c sample -l lag -d 'After the burn-in, keep every Nth sample [default: as in the model\'s paper]' -r
complete -c sample -l write-samples -d 'Write the links of each kept sample to a file of its own in FOLDER' -r -F
complete -c sample -l shards -d 'Sample N parts of the corpus in parallel' -r
complete -c sample -l step -d 'How a link is resampled [default: exact]' -r -f -a "exact\t'Samples the model\'s posterior'
published\t'Scores a link\'s events with frozen counts, as if they had no effect on each other'"
complete -c sample -l jumps -d 'How a jump with several possible destinations is weighted: out of NULL in bhmm [default: published], or a long jump in py-markov [default: normalised]' -r -f -a "normalised\t'A jump that could land in several places shares its probability among them'
published\t'Each place gets all of it'"
complete -c sample -l null-term -d 'py-ibm3, py-ibm4: the weight of a pair\'s NULL words [default: exact]' -r -f -a "exact\t'Counts every order of the NULL words, which all give the same alignment'
published\t'Counts one of them, which makes NULL links rarer'"
complete -c sample -l candidates -d 'bhmm, bhmm-z, bibm2-z: the number of positions that compete for a link, or `all` [default: 2]' -r
complete -c sample -l factors -d 'py-markov: which of its optional factors to use [default: both]' -r -f -a "both\t''
jump\t''
fertility\t''
none\t''"
complete -c sample -l start-from -d 'py-markov: the heuristic that symmetrises the initial links [default: grow]' -r -f -a "intersect\t''
grow\t''
grow-diag-final\t''"
complete -c sample -l length -d 'py-hmm: the sentence length that transitions depend on [default: given]' -r -f -a "given\t'That of the sentence whose positions are linked to'
generated\t'That of the other sentence, as in the paper'"
complete -c sample -l hyper-every -d 'Resample the hyperparameters every N iterations, or never if N is 0 [default: depends on the model]' -r
complete -c sample -l jump-prior -d 'Dirichlet concentration of the jumps [default: 1]' -r
complete -c sample -l translation-prior -d 'Dirichlet concentration of each word\'s translations [default: 0.0001]' -r
complete -c sample -l bigram-prior -d 'Dirichlet concentration of each word\'s collocations [default: 0.0001]' -r
complete -c sample -l strength-shape -d 'py-*: shape of the Gamma prior on strengths [default: 0.1]' -r
complete -c sample -l strength-scale -d 'py-*: scale of the Gamma prior on strengths [default: 10]' -r
complete -c sample -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c sample -l progress -d 'Show progress even when standard error is not a terminal'
complete -c sample -l thorough -d 'Train longer, for better links'
complete -c sample -l single-null -d 'ibm1f: use one NULL state instead of one for each position, which leaves fewer words unlinked'
complete -c sample -l non-deficient -d 'ibm1f: use the non-deficient model, whose E-step is exact and needs no samples'
complete -c sample -l count-draws -d 'Count the sampled links, as the paper does, instead of their conditional distributions'
complete -c sample -l best-sample -d 'ibm1f: output the best sample, as the paper does, without hill climbing'
complete -c sample -l concentrations -d 'bhmm, bhmm-z, bibm2-z: resample the three priors below too'
complete -c sample -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sample -s V -l version -d 'Print version'
