complete -c symmetrise -s m -l method -d 'The heuristic' -r -f -a "intersect\t'Links that both directions have'
union\t'Links that either direction has'
grow\t'The intersection, grown by links of the union beside it that have a free token'
grow-final\t'As grow, and then any link with a free token'
grow-final-and\t'As grow, and then any link with two free tokens'
grow-diag\t'As grow, with diagonal neighbours too'
grow-diag-final\t'As grow-diag, and then any link with a free token'
grow-diag-final-and\t'As grow-diag, and then any link with two free tokens'
srctotgt\t'The reverse links alone, under Moses\'s name for them'
tgttosrc\t'The forward links alone, under Moses\'s name for them'"
complete -c symmetrise -l like -d 'The tool to match exactly' -r -f -a "atools\t'fast_align\'s atools; it cannot grow without diagonals, so those methods follow symal'
symal\t'Moses\'s symal'"
complete -c symmetrise -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c symmetrise -l threads -d 'The number of threads' -r
complete -c symmetrise -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c symmetrise -l seed -d 'Seed for random choices' -r
complete -c symmetrise -l swap -d 'The reverse links give the target position first'
complete -c symmetrise -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c symmetrise -l progress -d 'Show progress even when standard error is not a terminal'
complete -c symmetrise -s h -l help -d 'Print help (see more with \'--help\')'
complete -c symmetrise -s V -l version -d 'Print version'
