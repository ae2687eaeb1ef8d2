complete -c show-state -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c show-state -l json -d 'Print JSON, with every iteration\'s figures and every section\'s size'
complete -c show-state -l check -d 'Only verify the whole file, and print `FILE: ok` if it is sound'
complete -c show-state -s h -l help -d 'Print help (see more with \'--help\')'
complete -c show-state -s V -l version -d 'Print version'
