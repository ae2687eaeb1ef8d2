complete -c decode -l threshold -d 'The minimum probability of a symmetric link' -r
complete -c decode -l format -d 'The output format' -r -f -a "pharaoh\t'`0-0 1-2`: source-target, counted from 0'
giza\t'GIZA++\'s A3 format, three lines a pair, for one direction'
jsonl\t'One JSON object a line, with tokens, links and their probabilities'"
complete -c decode -l counts -d 'Decode with the model in FILE' -r -F
complete -c decode -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c decode -l pretrained -d 'Use a pretrained multilingual encoder' -r
complete -c decode -l pretrained-layer -d 'The encoder\'s layer to use, counted from 1' -r
complete -c decode -l threads -d 'The number of threads' -r
complete -c decode -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c decode -l seed -d 'Seed for random choices' -r
complete -c decode -l joint -d 'Print symmetric links'
complete -c decode -l forward -d 'Print only the forward links'
complete -c decode -l reverse -d 'Print only the reverse links'
complete -c decode -l scores -d 'Add a score from 0 to 1, for filtering'
complete -c decode -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c decode -l progress -d 'Show progress even when standard error is not a terminal'
complete -c decode -s h -l help -d 'Print help (see more with \'--help\')'
complete -c decode -s V -l version -d 'Print version'
