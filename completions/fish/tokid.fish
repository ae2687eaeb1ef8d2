complete -c tokid -s s -l source -d 'Source sentences, one per line' -r -F
complete -c tokid -s t -l target -d 'Their translations, one per line' -r -F
complete -c tokid -l columns -d 'Source and target columns, such as 2,3 or en,fr' -r
complete -c tokid -l header -d 'The first line is a header, or the first N are' -r
complete -c tokid -l csv -d 'Read CSV, even if the file\'s name does not end in .csv' -r
complete -c tokid -l token-rules -d 'The version of the tokenising rules' -r
complete -c tokid -l pieces -d 'The text is split into subword pieces' -r -f -a "sentencepiece\t'`▁un break able`: a word\'s first piece is marked'
bpe\t'`un@@ break@@ able`: all but a word\'s last piece are marked'"
complete -c tokid -l split -d 'The white space that separates tokens in tokenised text [default: ascii]' -r -f -a "ascii\t'ASCII white space, as in Moses and fast_align'
unicode\t'Any Unicode white space, as in Python and eflomal'"
complete -c tokid -l encoding -d 'The text\'s encoding, such as windows-1252' -r
complete -c tokid -l max-length -d 'Skip pairs with more than N tokens on a side [default: 2000]' -r
complete -c tokid -l links -d 'Start training from the links in FILE' -r -F
complete -c tokid -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c tokid -l shards -d 'Split the corpus into N states of consecutive lines' -r
complete -c tokid -l into -d 'Write those states as FOLDER/1.state, FOLDER/2.state and so on' -r -F
complete -c tokid -l threads -d 'The number of threads' -r
complete -c tokid -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c tokid -l seed -d 'Seed for random choices' -r
complete -c tokid -l raw -d 'Tokenise the text first'
complete -c tokid -l whole-words -d 'Do not split at hyphens and apostrophes'
complete -c tokid -l markup -d 'Remove inline XML or HTML tags from the text'
complete -c tokid -l strict -d 'Stop at the first bad line'
complete -c tokid -l keep-case -d 'Do not fold case'
complete -c tokid -l one-based -d 'The link files count positions from 1'
complete -c tokid -l swap -d 'The link files give the target position first'
complete -c tokid -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c tokid -l progress -d 'Show progress even when standard error is not a terminal'
complete -c tokid -s h -l help -d 'Print help (see more with \'--help\')'
complete -c tokid -s V -l version -d 'Print version'
