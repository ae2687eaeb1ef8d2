complete -c init-ibm1 -l iterations -d 'Passes over the corpus' -r
complete -c init-ibm1 -l ties -d 'How to break ties between equally probable links' -r -f -a "diagonal\t'The one nearest the diagonal, and NULL last'
first\t'The first, and NULL before all, as in GIZA++'"
complete -c init-ibm1 -l alpha -d 'The Dirichlet prior of variational Bayes [default: 0]' -r
complete -c init-ibm1 -l heldout -d 'Report the perplexity of this parallel text at each iteration' -r -F
complete -c init-ibm1 -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c init-ibm1 -l direction -d 'The directions to train' -r -f -a "both\t''
forward\t'Each target word picks one source word'
reverse\t'Each source word picks one target word'"
complete -c init-ibm1 -l checkpoint -d 'Save progress to FILE, and resume from it' -r -F
complete -c init-ibm1 -l checkpoint-every -d 'Time between checkpoints' -r
complete -c init-ibm1 -l threads -d 'The number of threads' -r
complete -c init-ibm1 -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c init-ibm1 -l seed -d 'Seed for random choices' -r
complete -c init-ibm1 -l vb -d 'Use variational Bayes, the default for Model 1'
complete -c init-ibm1 -l em -d 'Use plain EM, the default for the other models'
complete -c init-ibm1 -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c init-ibm1 -l progress -d 'Show progress even when standard error is not a terminal'
complete -c init-ibm1 -s h -l help -d 'Print help (see more with \'--help\')'
complete -c init-ibm1 -s V -l version -d 'Print version'
