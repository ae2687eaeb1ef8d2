complete -c show-links -s h -l help -d 'Print help'
complete -c show-links -s V -l version -d 'Print version'
