complete -c select-pairs -l min-score -d 'The lowest score to keep' -r
complete -c select-pairs -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c select-pairs -l target-output -d 'With -t, write the target sentences to FILE' -r -F
complete -c select-pairs -s s -l source -d 'Source sentences, one per line' -r -F
complete -c select-pairs -s t -l target -d 'Their translations, one per line' -r -F
complete -c select-pairs -l columns -d 'Source and target columns, such as 2,3 or en,fr' -r
complete -c select-pairs -l header -d 'The first line is a header, or the first N are' -r
complete -c select-pairs -l csv -d 'Read CSV, even if the file\'s name does not end in .csv' -r
complete -c select-pairs -l token-rules -d 'The version of the tokenising rules' -r
complete -c select-pairs -l pieces -d 'The text is split into subword pieces' -r -f -a "sentencepiece\t'`▁un break able`: a word\'s first piece is marked'
bpe\t'`un@@ break@@ able`: all but a word\'s last piece are marked'"
complete -c select-pairs -l split -d 'The white space that separates tokens in tokenised text [default: ascii]' -r -f -a "ascii\t'ASCII white space, as in Moses and fast_align'
unicode\t'Any Unicode white space, as in Python and eflomal'"
complete -c select-pairs -l encoding -d 'The text\'s encoding, such as windows-1252' -r
complete -c select-pairs -l below -d 'Copy the pairs that score less instead'
complete -c select-pairs -l line-numbers -d 'Print line numbers instead of copying'
complete -c select-pairs -l raw -d 'Tokenise the text first'
complete -c select-pairs -l whole-words -d 'Do not split at hyphens and apostrophes'
complete -c select-pairs -l markup -d 'Remove inline XML or HTML tags from the text'
complete -c select-pairs -s h -l help -d 'Print help (see more with \'--help\')'
complete -c select-pairs -s V -l version -d 'Print version'
