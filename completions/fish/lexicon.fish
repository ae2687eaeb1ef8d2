complete -c lexicon -s h -l help -d 'Print help'
complete -c lexicon -s V -l version -d 'Print version'
