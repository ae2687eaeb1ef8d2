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
complete -c sample -l iterations -d 'Passes over the corpus [default: the model\'s own schedule]' -r
complete -c sample -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .zst is compressed' -r -F
complete -c sample -l direction -d 'Which directions to train' -r -f -a "both\t''
forward\t'Each target word picks one source word'
reverse\t'Each source word picks one target word'"
complete -c sample -l checkpoint -d 'Save progress to FILE, also on SIGINT or SIGTERM, and resume from it if it exists' -r -F
complete -c sample -l checkpoint-every -d 'Time between checkpoints' -r
complete -c sample -l threads -d 'Threads to use, which never changes the result [default: all cores]' -r
complete -c sample -l seed -d 'Seed for random choices' -r
complete -c sample -l counts -d 'Run one sweep of this shard against the summed counts of all shards, itself included' -r -F
complete -c sample -l prior -d 'Learn on top of the counts of other text, from `sum-counts` or --save-counts' -r -F
complete -c sample -l dictionary -d 'Known word pairs, one a line: source, a tab, target, and perhaps a tab and a count' -r -F
complete -c sample -l samples -d 'Sweeps over each pair\'s links in each iteration [default: 10 for ibm1f, 30 for hmmf]' -r
complete -c sample -l restarts -d 'Chains of that many sweeps for each pair [default: 3 for ibm1f, 1 for hmmf]' -r
complete -c sample -s q -l quiet -d 'Print only errors: no warnings, notes or progress'
complete -c sample -l progress -d 'Show progress, as plain lines, when standard error is not a terminal'
complete -c sample -l non-deficient -d 'ibm1f: use the form that wastes no probability, whose E-step is exact and needs no samples'
complete -c sample -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sample -s V -l version -d 'Print version'
