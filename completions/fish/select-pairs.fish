complete -c select-pairs -l min-score -d 'The least score of a pair that is copied' -r
complete -c select-pairs -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c select-pairs -l target-output -d 'With -s and -t, write the translations to FILE; the source sentences are the output' -r -F
complete -c select-pairs -s s -l source -d 'Source sentences, one a line, in place of CORPUS' -r -F
complete -c select-pairs -s t -l target -d 'Their translations, line by line' -r -F
complete -c select-pairs -l columns -d 'The source and target: columns, counted from 1 or named as in the header row; keys of JSON, such as translation.en; or languages of TMX, XLIFF or PO' -r
complete -c select-pairs -l header -d 'The first line, or the first N, are no pairs and get empty output lines' -r
complete -c select-pairs -l csv -d 'Read CSV, as for a name ending in .csv; the first row shows the delimiter unless it is given' -r
complete -c select-pairs -l token-rules -d 'The version of the rules that make words of text; 1 is that of models of formats 1 to 3 [default: a saved model\'s, or else the latest]' -r
complete -c select-pairs -l pieces -d 'The tokens are subword pieces: learn from whole words, and link their pieces' -r -f -a "sentencepiece\t'`▁un break able`: a word\'s first piece is marked'
bpe\t'`un@@ break@@ able`: all but a word\'s last piece are marked'"
complete -c select-pairs -l split -d 'What separates tokens, unless the text is raw [default: ascii]' -r -f -a "ascii\t'ASCII white space, as in Moses and fast_align'
unicode\t'Any Unicode white space, as in Python and eflomal'"
complete -c select-pairs -l encoding -d 'The text\'s encoding, such as windows-1252, when it is not UTF-8 or UTF-16' -r
complete -c select-pairs -l below -d 'Copy the other pairs: those that score less'
complete -c select-pairs -l line-numbers -d 'Copy nothing, but print the line of SCORES that each of those records goes by'
complete -c select-pairs -l raw -d 'The text is not tokenised: split it into words and punctuation marks, in any script'
complete -c select-pairs -l whole-words -d 'In raw text, keep words with hyphens or apostrophes whole, as Tagalog, Swahili and Uzbek need'
complete -c select-pairs -l markup -d 'The text has inline XML or HTML: take the tags out, and count only the other tokens'
complete -c select-pairs -s h -l help -d 'Print help (see more with \'--help\')'
complete -c select-pairs -s V -l version -d 'Print version'
