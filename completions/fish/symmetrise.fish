complete -c symmetrise -s m -l method -d 'Which links to keep; a token is free while no kept link touches it' -r -f -a "intersect\t'Links that both directions have'
union\t'Links that either direction has'
grow\t'The intersection, grown by links of the union beside it that have a free token'
grow-final\t'As grow, and then any link with a free token'
grow-final-and\t'As grow, and then any link with two free tokens'
grow-diag\t'As grow, with diagonal neighbours too'
grow-diag-final\t'As grow-diag, and then any link with a free token'
grow-diag-final-and\t'As grow-diag, and then any link with two free tokens'
srctotgt\t'The reverse links alone, under Moses\'s name for them'
tgttosrc\t'The forward links alone, under Moses\'s name for them'"
complete -c symmetrise -l like -d 'Whose result to reproduce, since the two tools try links in different orders' -r -f -a "atools\t'fast_align\'s atools; it cannot grow without diagonals, so those methods follow symal'
symal\t'Moses\'s symal'"
complete -c symmetrise -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c symmetrise -l threads -d 'Threads to use, which never changes the result [default: all cores]' -r
complete -c symmetrise -l memory -d 'The most heap to use, such as 500M or 8G; the rest goes to temporary files, which never changes the result [default: 3/4 of the machine\'s or the control group\'s memory]' -r
complete -c symmetrise -l seed -d 'Seed for random choices' -r
complete -c symmetrise -l swap -d 'The reverse links have the target position first'
complete -c symmetrise -s q -l quiet -d 'Print only errors: no warnings, notes or progress'
complete -c symmetrise -l progress -d 'Show progress, as plain lines, when standard error is not a terminal'
complete -c symmetrise -s h -l help -d 'Print help (see more with \'--help\')'
complete -c symmetrise -s V -l version -d 'Print version'
