complete -c fit-gold -l fixed-links -d 'Keep these links, and align the other words' -r -F
complete -c fit-gold -l counts -d 'The summed counts of all shards, if the state is a shard' -r -F
complete -c fit-gold -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c fit-gold -l threads -d 'The number of threads' -r
complete -c fit-gold -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c fit-gold -l seed -d 'Seed for random choices' -r
complete -c fit-gold -l one-based -d 'The links count positions from 1'
complete -c fit-gold -l swap -d 'The links give the target position first'
complete -c fit-gold -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c fit-gold -l progress -d 'Show progress even when standard error is not a terminal'
complete -c fit-gold -s h -l help -d 'Print help (see more with \'--help\')'
complete -c fit-gold -s V -l version -d 'Print version'
