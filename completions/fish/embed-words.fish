complete -c embed-words -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c embed-words -l pretrained -d 'Use a pretrained multilingual encoder' -r
complete -c embed-words -l pretrained-layer -d 'The encoder\'s layer to use, counted from 1' -r
complete -c embed-words -l checkpoint -d 'Save progress to FILE, and resume from it' -r -F
complete -c embed-words -l checkpoint-every -d 'Time between checkpoints' -r
complete -c embed-words -l threads -d 'The number of threads' -r
complete -c embed-words -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c embed-words -l seed -d 'Seed for random choices' -r
complete -c embed-words -l download-only -d 'Only download and check the encoder'
complete -c embed-words -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c embed-words -l progress -d 'Show progress even when standard error is not a terminal'
complete -c embed-words -s h -l help -d 'Print help (see more with \'--help\')'
complete -c embed-words -s V -l version -d 'Print version'
