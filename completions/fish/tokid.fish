complete -c tokid -s s -l source -d 'Source sentences, one a line, in place of CORPUS' -r -F
complete -c tokid -s t -l target -d 'Their translations, line by line' -r -F
complete -c tokid -l columns -d 'The source and target: columns, counted from 1 or named as in the header row; keys of JSON, such as translation.en; or languages of TMX, XLIFF or PO' -r
complete -c tokid -l header -d 'The first line, or the first N, are no pairs and get empty output lines' -r
complete -c tokid -l csv -d 'Read CSV, as for a name ending in .csv; the first row shows the delimiter unless it is given' -r
complete -c tokid -l token-rules -d 'The version of the rules that make words of text; 1 is that of models of formats 1 to 3 [default: a saved model\'s, or else the latest]' -r
complete -c tokid -l pieces -d 'The tokens are subword pieces: learn from whole words, and link their pieces' -r -f -a "sentencepiece\t'`▁un break able`: a word\'s first piece is marked'
bpe\t'`un@@ break@@ able`: all but a word\'s last piece are marked'"
complete -c tokid -l split -d 'What separates tokens, unless the text is raw [default: ascii]' -r -f -a "ascii\t'ASCII white space, as in Moses and fast_align'
unicode\t'Any Unicode white space, as in Python and eflomal'"
complete -c tokid -l encoding -d 'The text\'s encoding, such as windows-1252, when it is not UTF-8 or UTF-16' -r
complete -c tokid -l max-length -d 'Skip pairs with more than N tokens on a side [default: 2000]' -r
complete -c tokid -l links -d 'Start from these links: one column, forward<TAB>reverse, or GIZA++\'s A3. Give it twice for a forward and a reverse file' -r -F
complete -c tokid -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c tokid -l shards -d 'Cut the corpus into N states, each with a run of its lines' -r
complete -c tokid -l into -d 'Write those as FOLDER/1.state, FOLDER/2.state and so on' -r -F
complete -c tokid -l threads -d 'Threads to use, which never changes the result [default: all cores]' -r
complete -c tokid -l memory -d 'The most heap to use, such as 500M or 8G; the rest goes to temporary files, which never changes the result [default: 3/4 of the machine\'s or the control group\'s memory]' -r
complete -c tokid -l seed -d 'Seed for random choices' -r
complete -c tokid -l raw -d 'The text is not tokenised: split it into words and punctuation marks, in any script'
complete -c tokid -l whole-words -d 'In raw text, keep words with hyphens or apostrophes whole, as Tagalog, Swahili and Uzbek need'
complete -c tokid -l markup -d 'The text has inline XML or HTML: take the tags out, and count only the other tokens'
complete -c tokid -l strict -d 'Stop at a bad line, instead of warning and giving it an empty output line'
complete -c tokid -l keep-case -d 'Tell words apart by case'
complete -c tokid -l one-based -d 'The files of links count positions from 1'
complete -c tokid -l swap -d 'The files of links have the target position first'
complete -c tokid -s q -l quiet -d 'Print only errors: no warnings, notes or progress'
complete -c tokid -l progress -d 'Show progress, as plain lines, when standard error is not a terminal'
complete -c tokid -s h -l help -d 'Print help (see more with \'--help\')'
complete -c tokid -s V -l version -d 'Print version'
