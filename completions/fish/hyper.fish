complete -c hyper -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c hyper -l iterations -d 'Updates of each hyperparameter' -r
complete -c hyper -l threads -d 'Threads to use, which never changes the result [default: all cores]' -r
complete -c hyper -l memory -d 'The most heap to use, such as 500M or 8G; the rest goes to temporary files, which never changes the result [default: 3/4 of the machine\'s or the control group\'s memory]' -r
complete -c hyper -l seed -d 'Seed for random choices' -r
complete -c hyper -l concentrations -d 'Resample the Dirichlet concentrations of bhmm, bhmm-z and bibm2-z too'
complete -c hyper -l print -d 'Print the new values on standard error; a terminal then gets no state'
complete -c hyper -s q -l quiet -d 'Print only errors: no warnings, notes or progress'
complete -c hyper -l progress -d 'Show progress, as plain lines, when standard error is not a terminal'
complete -c hyper -s h -l help -d 'Print help (see more with \'--help\')'
complete -c hyper -s V -l version -d 'Print version'
