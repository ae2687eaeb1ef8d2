complete -c train-em -l model -d 'The model to train' -r -f -a "ibm1\t'IBM Model 1: word translations alone'
ibm2\t'IBM Model 2: adds absolute positions'
hmm\t'The HMM: adds jumps from one link to the next'
ibm3\t'IBM Model 3: fertility and absolute distortion'
ibm4\t'IBM Model 4: fertility and relative distortion by word class'"
complete -c train-em -l iterations -d 'Passes over the corpus' -r
complete -c train-em -l alpha -d 'The Dirichlet prior of variational Bayes [default: 0]' -r
complete -c train-em -l heldout -d 'Report the perplexity of this parallel text at each iteration' -r -F
complete -c train-em -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c train-em -l direction -d 'The directions to train' -r -f -a "both\t''
forward\t'Each target word picks one source word'
reverse\t'Each source word picks one target word'"
complete -c train-em -l checkpoint -d 'Save progress to FILE, and resume from it' -r -F
complete -c train-em -l checkpoint-every -d 'Time between checkpoints' -r
complete -c train-em -l threads -d 'The number of threads' -r
complete -c train-em -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c train-em -l seed -d 'Seed for random choices' -r
complete -c train-em -l source-classes -d 'Take the source classes from FILE, which has `word<TAB>class` lines as mkcls writes them' -r -F
complete -c train-em -l target-classes -d 'The same for the target classes' -r -F
complete -c train-em -l ties -d 'ibm1, ibm2: how to break ties between equally probable links [default: diagonal]' -r -f -a "diagonal\t'The one nearest the diagonal, and NULL last'
first\t'The first, and NULL before all, as in GIZA++'"
complete -c train-em -l position-alpha -d 'ibm2: estimate the position table by variational Bayes, with this Dirichlet prior' -r
complete -c train-em -l null-probability -d 'hmm: the probability of a jump to NULL [default: 0.286]' -r
complete -c train-em -l jump-smoothing -d 'hmm: the weight of the uniform distribution in the jumps [default: 0.2]' -r
complete -c train-em -l p0 -d 'ibm3, ibm4: fix the probability that a word inserts no NULL word [default: learned]' -r
complete -c train-em -l fertility-smoothing -d 'ibm3, ibm4: pseudo-counts of fertility from words of the same length [default: 64]' -r
complete -c train-em -l distortion-smoothing -d 'ibm4: the weight of the uniform distribution in the distortion [default: 0.2]' -r
complete -c train-em -l vb -d 'Use variational Bayes, the default for Model 1'
complete -c train-em -l em -d 'Use plain EM, the default for the other models'
complete -c train-em -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c train-em -l progress -d 'Show progress even when standard error is not a terminal'
complete -c train-em -l plain -d 'hmm: use one table of jumps, with no word classes and no model of sentence ends'
complete -c train-em -s h -l help -d 'Print help (see more with \'--help\')'
complete -c train-em -s V -l version -d 'Print version'
