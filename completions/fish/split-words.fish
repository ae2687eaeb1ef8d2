complete -c split-words -s s -l source -d 'Source sentences, one per line' -r -F
complete -c split-words -s t -l target -d 'Their translations, one per line' -r -F
complete -c split-words -l columns -d 'Source and target columns, such as 2,3 or en,fr' -r
complete -c split-words -l header -d 'The first line is a header, or the first N are' -r
complete -c split-words -l csv -d 'Read CSV, even if the file\'s name does not end in .csv' -r
complete -c split-words -l token-rules -d 'The version of the tokenising rules' -r
complete -c split-words -l pieces -d 'The text is split into subword pieces' -r -f -a "sentencepiece\t'`▁un break able`: a word\'s first piece is marked'
bpe\t'`un@@ break@@ able`: all but a word\'s last piece are marked'"
complete -c split-words -l split -d 'The white space that separates tokens in tokenised text [default: ascii]' -r -f -a "ascii\t'ASCII white space, as in Moses and fast_align'
unicode\t'Any Unicode white space, as in Python and eflomal'"
complete -c split-words -l encoding -d 'The text\'s encoding, such as windows-1252' -r
complete -c split-words -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c split-words -l threads -d 'The number of threads' -r
complete -c split-words -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c split-words -l seed -d 'Seed for random choices' -r
complete -c split-words -l raw -d 'Tokenise the text first'
complete -c split-words -l whole-words -d 'Do not split at hyphens and apostrophes'
complete -c split-words -l markup -d 'Remove inline XML or HTML tags from the text'
complete -c split-words -l strict -d 'Stop at the first bad line'
complete -c split-words -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c split-words -l progress -d 'Show progress even when standard error is not a terminal'
complete -c split-words -s h -l help -d 'Print help (see more with \'--help\')'
complete -c split-words -s V -l version -d 'Print version'
