complete -c lexicon -l format -d 'What to print' -r -f -a "tsv\t'A dictionary: source, target, count, p(target|source), p(source|target)'
moses\t'Moses\'s lex.f2e, or in reverse its lex.e2f'
fast-align\t'The table that `fast_align -f` reads'
marian\t'A shortlist for Marian: Moses\'s format without NULL'"
complete -c lexicon -l top -d 'Keep each word\'s N best translations [default: 10 for tsv, 100 for marian, else all]' -r
complete -c lexicon -l min-count -d 'Drop pairs that were linked less often [default: 0.5 for tsv, else 0]' -r
complete -c lexicon -l min-ratio -d 'Drop translations less probable than this share of their word\'s best; Bicleaner takes 0.1' -r
complete -c lexicon -l vocabulary -d 'For marian: the source vocabulary, as .spm, .yml or text. marian-decoder can crash unless the table has its last token' -r -F
complete -c lexicon -l links -d 'Count these links of the state\'s text, and not the state\'s own' -r -F
complete -c lexicon -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c lexicon -l threads -d 'Threads to use, which never changes the result [default: all cores]' -r
complete -c lexicon -l memory -d 'The most heap to use, such as 500M or 8G; the rest goes to temporary files, which never changes the result [default: 3/4 of the machine\'s or the control group\'s memory]' -r
complete -c lexicon -l seed -d 'Seed for random choices' -r
complete -c lexicon -l reverse -d 'Translate target words into source words'
complete -c lexicon -s q -l quiet -d 'Print only errors: no warnings, notes or progress'
complete -c lexicon -l progress -d 'Show progress, as plain lines, when standard error is not a terminal'
complete -c lexicon -s h -l help -d 'Print help (see more with \'--help\')'
complete -c lexicon -s V -l version -d 'Print version'
