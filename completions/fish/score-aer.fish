complete -c score-aer -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c score-aer -l threads -d 'Threads to use, which never changes the result [default: all cores]' -r
complete -c score-aer -l memory -d 'The most heap to use, such as 500M or 8G; the rest goes to temporary files, which never changes the result [default: 3/4 of the machine\'s or the control group\'s memory]' -r
complete -c score-aer -l seed -d 'Seed for random choices' -r
complete -c score-aer -l head -d 'The gold covers only the first lines of the links'
complete -c score-aer -l one-based -d 'The gold counts positions from 1'
complete -c score-aer -l swap -d 'The gold has the target position first'
complete -c score-aer -l json -d 'Print one JSON object'
complete -c score-aer -s q -l quiet -d 'Print only errors: no warnings, notes or progress'
complete -c score-aer -l progress -d 'Show progress, as plain lines, when standard error is not a terminal'
complete -c score-aer -s h -l help -d 'Print help (see more with \'--help\')'
complete -c score-aer -s V -l version -d 'Print version'
