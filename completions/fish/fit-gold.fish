complete -c fit-gold -l fixed-links -d 'Links that are kept and learnt from, while the rest of each pair is filled in' -r -F
complete -c fit-gold -l counts -d 'The sum of all shards, if the state is one' -r -F
complete -c fit-gold -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c fit-gold -l threads -d 'Threads to use, which never changes the result [default: all cores]' -r
complete -c fit-gold -l memory -d 'The most heap to use, such as 500M or 8G; the rest goes to temporary files, which never changes the result [default: 3/4 of the machine\'s or the control group\'s memory]' -r
complete -c fit-gold -l seed -d 'Seed for random choices' -r
complete -c fit-gold -l one-based -d 'The links count positions from 1'
complete -c fit-gold -l swap -d 'The links have the target position first'
complete -c fit-gold -s q -l quiet -d 'Print only errors: no warnings, notes or progress'
complete -c fit-gold -l progress -d 'Show progress, as plain lines, when standard error is not a terminal'
complete -c fit-gold -s h -l help -d 'Print help (see more with \'--help\')'
complete -c fit-gold -s V -l version -d 'Print version'
