complete -c train-em -l model -d 'The model to train' -r -f -a "ibm1\t'IBM Model 1: word translations alone'
ibm2\t'IBM Model 2: adds absolute positions'
hmm\t'The HMM: adds jumps from one link to the next'
ibm3\t'IBM Model 3: fertility and absolute distortion'
ibm4\t'IBM Model 4: fertility and relative distortion by word class'"
complete -c train-em -l iterations -d 'Passes over the corpus [default: 5, or 3 for ibm3 and ibm4]' -r
complete -c train-em -l alpha -d 'The Dirichlet prior of variational Bayes [default: 0]' -r
complete -c train-em -l heldout -d 'Report the perplexity of this parallel text at each iteration' -r -F
complete -c train-em -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c train-em -l direction -d 'Which directions to train' -r -f -a "both\t''
forward\t'Each target word picks one source word'
reverse\t'Each source word picks one target word'"
complete -c train-em -l checkpoint -d 'Save progress to FILE, and resume from it if it exists; a signal saves too, and exits 75' -r -F
complete -c train-em -l checkpoint-every -d 'Time between checkpoints' -r
complete -c train-em -l threads -d 'Threads to use, which never changes the result [default: all cores]' -r
complete -c train-em -l memory -d 'The most heap to use, such as 500M or 8G; the rest goes to temporary files, which never changes the result [default: 3/4 of the machine\'s or the control group\'s memory]' -r
complete -c train-em -l seed -d 'Seed for random choices' -r
complete -c train-em -l source-classes -d 'Take the source classes from FILE, which has `word<TAB>class` lines as mkcls writes them' -r -F
complete -c train-em -l target-classes -d 'The same for the target classes' -r -F
complete -c train-em -l ties -d 'ibm1, ibm2: which of equally likely partners wins [default: diagonal]' -r -f -a "diagonal\t'The one nearest the diagonal, and NULL last'
first\t'The first, and NULL before all, as in GIZA++'"
complete -c train-em -l position-alpha -d 'ibm2: estimate its table by position by variational Bayes, with this Dirichlet prior' -r
complete -c train-em -l null-probability -d 'hmm: the probability of going to NULL [default: 0.286]' -r
complete -c train-em -l jump-smoothing -d 'hmm: the share of the uniform distribution in jumps [default: 0.2]' -r
complete -c train-em -l p0 -d 'ibm3, ibm4: fix the probability that a word brings no NULL word [default: learned]' -r
complete -c train-em -l fertility-smoothing -d 'ibm3, ibm4: pseudo-counts of fertility from words of the same length [default: 64]' -r
complete -c train-em -l distortion-smoothing -d 'ibm4: the share of the uniform distribution in distortion [default: 0.2]' -r
complete -c train-em -l vb -d 'Use variational Bayes, which keeps rare words from collecting links [default for Model 1]'
complete -c train-em -l em -d 'Use plain EM [default for the other models]'
complete -c train-em -s q -l quiet -d 'Print only errors: no warnings, notes or progress'
complete -c train-em -l progress -d 'Show progress, as plain lines, when standard error is not a terminal'
complete -c train-em -l plain -d 'hmm: use the plain HMM, with one table of jumps and none for word classes or sentence ends'
complete -c train-em -s h -l help -d 'Print help (see more with \'--help\')'
complete -c train-em -s V -l version -d 'Print version'
