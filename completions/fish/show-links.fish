complete -c show-links -l gold -d 'Compare with these gold links, which may cover only the first lines' -r -F
complete -c show-links -l lines -d 'Draw only these lines, counted from 1, such as 7,20-25' -r
complete -c show-links -l limit -d 'Draw at most N pairs [default: all, or 2000 with --html]' -r
complete -c show-links -l width -d 'Cut grids into bands that fit N columns [default: the terminal\'s width, or 120]' -r
complete -c show-links -l colour -d 'When to colour the grid; auto respects NO_COLOR' -r -f -a "auto\t''
always\t''
never\t''"
complete -c show-links -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c show-links -s s -l source -d 'Source sentences, one a line, in place of CORPUS' -r -F
complete -c show-links -s t -l target -d 'Their translations, line by line' -r -F
complete -c show-links -l columns -d 'The source and target: columns, counted from 1 or named as in the header row; keys of JSON, such as translation.en; or languages of TMX, XLIFF or PO' -r
complete -c show-links -l header -d 'The first line, or the first N, are no pairs and get empty output lines' -r
complete -c show-links -l csv -d 'Read CSV, as for a name ending in .csv; the first row shows the delimiter unless it is given' -r
complete -c show-links -l token-rules -d 'The version of the rules that make words of text; 1 is that of models of formats 1 to 3 [default: a saved model\'s, or else the latest]' -r
complete -c show-links -l pieces -d 'The tokens are subword pieces: learn from whole words, and link their pieces' -r -f -a "sentencepiece\t'`▁un break able`: a word\'s first piece is marked'
bpe\t'`un@@ break@@ able`: all but a word\'s last piece are marked'"
complete -c show-links -l split -d 'What separates tokens, unless the text is raw [default: ascii]' -r -f -a "ascii\t'ASCII white space, as in Moses and fast_align'
unicode\t'Any Unicode white space, as in Python and eflomal'"
complete -c show-links -l encoding -d 'The text\'s encoding, such as windows-1252, when it is not UTF-8 or UTF-16' -r
complete -c show-links -l one-based -d 'The gold counts positions from 1'
complete -c show-links -l swap -d 'The gold has the target position first'
complete -c show-links -l worst-first -l worst -d 'Draw only the pairs that have gold links, highest AER first'
complete -c show-links -l least-sure -d 'Put first the pairs that are most worth correcting; links in JSON Lines tell best'
complete -c show-links -l html -d 'Write one self-contained web page'
complete -c show-links -l raw -d 'The text is not tokenised: split it into words and punctuation marks, in any script'
complete -c show-links -l whole-words -d 'In raw text, keep words with hyphens or apostrophes whole, as Tagalog, Swahili and Uzbek need'
complete -c show-links -l markup -d 'The text has inline XML or HTML: take the tags out, and count only the other tokens'
complete -c show-links -s h -l help -d 'Print help (see more with \'--help\')'
complete -c show-links -s V -l version -d 'Print version'
