complete -c init-ibm1 -l iterations -d 'Passes over the corpus' -r
complete -c init-ibm1 -l ties -d 'Which of equally likely partners wins' -r -f -a "diagonal\t'The one nearest the diagonal, and NULL last'
first\t'The first, and NULL before all, as in GIZA++'"
complete -c init-ibm1 -l alpha -d 'The Dirichlet prior of variational Bayes [default: 0]' -r
complete -c init-ibm1 -l heldout -d 'Report the perplexity of this parallel text at each iteration' -r -F
complete -c init-ibm1 -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c init-ibm1 -l direction -d 'Which directions to train' -r -f -a "both\t''
forward\t'Each target word picks one source word'
reverse\t'Each source word picks one target word'"
complete -c init-ibm1 -l checkpoint -d 'Save progress to FILE, and resume from it if it exists; a signal saves too, and exits 75' -r -F
complete -c init-ibm1 -l checkpoint-every -d 'Time between checkpoints' -r
complete -c init-ibm1 -l threads -d 'Threads to use, which never changes the result [default: all cores]' -r
complete -c init-ibm1 -l memory -d 'The most heap to use, such as 500M or 8G; the rest goes to temporary files, which never changes the result [default: 3/4 of the machine\'s or the control group\'s memory]' -r
complete -c init-ibm1 -l seed -d 'Seed for random choices' -r
complete -c init-ibm1 -l vb -d 'Use variational Bayes, which keeps rare words from collecting links [default for Model 1]'
complete -c init-ibm1 -l em -d 'Use plain EM [default for the other models]'
complete -c init-ibm1 -s q -l quiet -d 'Print only errors: no warnings, notes or progress'
complete -c init-ibm1 -l progress -d 'Show progress, as plain lines, when standard error is not a terminal'
complete -c init-ibm1 -s h -l help -d 'Print help (see more with \'--help\')'
complete -c init-ibm1 -s V -l version -d 'Print version'
