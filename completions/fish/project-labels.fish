complete -c project-labels -l format -d 'The format of LABELS [default: detected from the first pair]' -r -f -a "lines\t'A line for each line of the corpus, with spaces between the labels'
conll\t'A row for each token, and a blank line after each sentence'
jsonl\t'A record for each line of the corpus, with a list of tokens and lists of labels'"
complete -c project-labels -l scheme -d 'How the labels mark spans' -r -f -a "bio\t'B-LOC I-LOC. In numbers, 0 is O, an odd number is a B, and the next is its I'
bioes\t'B-LOC I-LOC E-LOC, and S-LOC for one token'
bilou\t'B-LOC I-LOC L-LOC, and U-LOC for one token'
bmes\t'B-LOC M-LOC E-LOC, and S-LOC for one token'
io\t'LOC LOC: a run of one label is a span, unless that is O or 0'
tokens\t'No spans: each token has a label of its own, such as a part of speech'"
complete -c project-labels -l label-names -d 'Names for numeric labels, such as O,B-PER,I-PER' -r
complete -c project-labels -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c project-labels -s s -l source -d 'Source sentences, one per line' -r -F
complete -c project-labels -s t -l target -d 'Their translations, one per line' -r -F
complete -c project-labels -l columns -d 'Source and target columns, such as 2,3 or en,fr' -r
complete -c project-labels -l header -d 'The first line is a header, or the first N are' -r
complete -c project-labels -l csv -d 'Read CSV, even if the file\'s name does not end in .csv' -r
complete -c project-labels -l token-rules -d 'The version of the tokenising rules' -r
complete -c project-labels -l pieces -d 'The text is split into subword pieces' -r -f -a "sentencepiece\t'`▁un break able`: a word\'s first piece is marked'
bpe\t'`un@@ break@@ able`: all but a word\'s last piece are marked'"
complete -c project-labels -l split -d 'The white space that separates tokens in tokenised text [default: ascii]' -r -f -a "ascii\t'ASCII white space, as in Moses and fast_align'
unicode\t'Any Unicode white space, as in Python and eflomal'"
complete -c project-labels -l encoding -d 'The text\'s encoding, such as windows-1252' -r
complete -c project-labels -l threads -d 'The number of threads' -r
complete -c project-labels -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c project-labels -l seed -d 'Seed for random choices' -r
complete -c project-labels -l one-based -d 'The links count positions from 1'
complete -c project-labels -l swap -d 'The links give the target position first'
complete -c project-labels -l raw -d 'Tokenise the text first'
complete -c project-labels -l whole-words -d 'Do not split at hyphens and apostrophes'
complete -c project-labels -l markup -d 'Remove inline XML or HTML tags from the text'
complete -c project-labels -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c project-labels -l progress -d 'Show progress even when standard error is not a terminal'
complete -c project-labels -s h -l help -d 'Print help (see more with \'--help\')'
complete -c project-labels -s V -l version -d 'Print version'
