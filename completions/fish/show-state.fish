complete -c show-state -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c show-state -l json -d 'Print JSON'
complete -c show-state -l check -d 'Only verify the file'
complete -c show-state -s h -l help -d 'Print help (see more with \'--help\')'
complete -c show-state -s V -l version -d 'Print version'
