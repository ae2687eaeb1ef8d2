complete -c sum-counts -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c sum-counts -l threads -d 'Threads to use, which never changes the result [default: all cores]' -r
complete -c sum-counts -l memory -d 'The most heap to use, such as 500M or 8G; the rest goes to temporary files, which never changes the result [default: 3/4 of the machine\'s or the control group\'s memory]' -r
complete -c sum-counts -l seed -d 'Seed for random choices' -r
complete -c sum-counts -s q -l quiet -d 'Print only errors: no warnings, notes or progress'
complete -c sum-counts -l progress -d 'Show progress, as plain lines, when standard error is not a terminal'
complete -c sum-counts -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sum-counts -s V -l version -d 'Print version'
