complete -c lexicon -l format -d 'The output format' -r -f -a "tsv\t'A dictionary: source, target, count, p(target|source), p(source|target)'
moses\t'Moses\'s lex.f2e, or in reverse its lex.e2f'
fast-align\t'The table that `fast_align -f` reads'
marian\t'A shortlist for Marian: Moses\'s format without NULL'"
complete -c lexicon -l top -d 'Keep each word\'s N best translations' -r
complete -c lexicon -l min-count -d 'Drop word pairs with a lower count' -r
complete -c lexicon -l min-ratio -d 'Drop translations whose probability is under this fraction of the word\'s best' -r
complete -c lexicon -l vocabulary -d 'For marian: the source vocabulary, as .spm, .yml or text' -r -F
complete -c lexicon -l links -d 'Count the links in FILE instead' -r -F
complete -c lexicon -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c lexicon -l threads -d 'The number of threads' -r
complete -c lexicon -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c lexicon -l seed -d 'Seed for random choices' -r
complete -c lexicon -l reverse -d 'Translate from the target to the source'
complete -c lexicon -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c lexicon -l progress -d 'Show progress even when standard error is not a terminal'
complete -c lexicon -s h -l help -d 'Print help (see more with \'--help\')'
complete -c lexicon -s V -l version -d 'Print version'
