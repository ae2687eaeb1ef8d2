complete -c sum-counts -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c sum-counts -l threads -d 'The number of threads' -r
complete -c sum-counts -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c sum-counts -l seed -d 'Seed for random choices' -r
complete -c sum-counts -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c sum-counts -l progress -d 'Show progress even when standard error is not a terminal'
complete -c sum-counts -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sum-counts -s V -l version -d 'Print version'
