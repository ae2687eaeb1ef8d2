complete -c show-links -l gold -d 'Compare with these gold links' -r -F
complete -c show-links -l lines -d 'Draw only these lines, such as 7,20-25' -r
complete -c show-links -l limit -d 'Draw at most N pairs [default: all, or 2000 with --html]' -r
complete -c show-links -l width -d 'Wrap grids at N columns [default: the terminal\'s width, or 120]' -r
complete -c show-links -l colour -d 'When to colour the grid; auto respects NO_COLOR' -r -f -a "auto\t''
always\t''
never\t''"
complete -c show-links -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c show-links -s s -l source -d 'Source sentences, one per line' -r -F
complete -c show-links -s t -l target -d 'Their translations, one per line' -r -F
complete -c show-links -l columns -d 'Source and target columns, such as 2,3 or en,fr' -r
complete -c show-links -l header -d 'The first line is a header, or the first N are' -r
complete -c show-links -l csv -d 'Read CSV, even if the file\'s name does not end in .csv' -r
complete -c show-links -l token-rules -d 'The version of the tokenising rules' -r
complete -c show-links -l pieces -d 'The text is split into subword pieces' -r -f -a "sentencepiece\t'`▁un break able`: a word\'s first piece is marked'
bpe\t'`un@@ break@@ able`: all but a word\'s last piece are marked'"
complete -c show-links -l split -d 'The white space that separates tokens in tokenised text [default: ascii]' -r -f -a "ascii\t'ASCII white space, as in Moses and fast_align'
unicode\t'Any Unicode white space, as in Python and eflomal'"
complete -c show-links -l encoding -d 'The text\'s encoding, such as windows-1252' -r
complete -c show-links -l one-based -d 'The gold counts positions from 1'
complete -c show-links -l swap -d 'The gold gives the target position first'
complete -c show-links -l worst-first -l worst -d 'Draw only the pairs that have gold links, highest AER first'
complete -c show-links -l least-sure -d 'Show the least certain pairs first'
complete -c show-links -l html -d 'Write a self-contained web page'
complete -c show-links -l raw -d 'Tokenise the text first'
complete -c show-links -l whole-words -d 'Do not split at hyphens and apostrophes'
complete -c show-links -l markup -d 'Remove inline XML or HTML tags from the text'
complete -c show-links -s h -l help -d 'Print help (see more with \'--help\')'
complete -c show-links -s V -l version -d 'Print version'
