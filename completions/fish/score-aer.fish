complete -c score-aer -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c score-aer -l threads -d 'The number of threads' -r
complete -c score-aer -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c score-aer -l seed -d 'Seed for random choices' -r
complete -c score-aer -l head -d 'The gold covers only the first lines'
complete -c score-aer -l one-based -d 'The gold counts positions from 1'
complete -c score-aer -l swap -d 'The gold gives the target position first'
complete -c score-aer -l json -d 'Print one JSON object'
complete -c score-aer -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c score-aer -l progress -d 'Show progress even when standard error is not a terminal'
complete -c score-aer -s h -l help -d 'Print help (see more with \'--help\')'
complete -c score-aer -s V -l version -d 'Print version'
