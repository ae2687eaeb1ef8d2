complete -c hyper -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c hyper -l iterations -d 'Updates of each hyperparameter' -r
complete -c hyper -l threads -d 'The number of threads' -r
complete -c hyper -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c hyper -l seed -d 'Seed for random choices' -r
complete -c hyper -l concentrations -d 'Also resample the Dirichlet concentrations'
complete -c hyper -l print -d 'Print the new values on standard error'
complete -c hyper -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c hyper -l progress -d 'Show progress even when standard error is not a terminal'
complete -c hyper -s h -l help -d 'Print help (see more with \'--help\')'
complete -c hyper -s V -l version -d 'Print version'
