complete -c hyper -s h -l help -d 'Print help'
complete -c hyper -s V -l version -d 'Print version'
