complete -c project-labels -l format -d 'How the labels are laid out [default: as fits the first pair]' -r -f -a "lines\t'A line for each line of the corpus, with spaces between the labels'
conll\t'A row for each token, and a blank line after each sentence'
jsonl\t'A record for each line of the corpus, with a list of tokens and lists of labels'"
complete -c project-labels -l scheme -d 'How the labels mark spans [default: as the file shows]' -r -f -a "bio\t'B-LOC I-LOC. In numbers, 0 is O, an odd number is a B, and the next is its I'
bioes\t'B-LOC I-LOC E-LOC, and S-LOC for one token'
bilou\t'B-LOC I-LOC L-LOC, and U-LOC for one token'
bmes\t'B-LOC M-LOC E-LOC, and S-LOC for one token'
io\t'LOC LOC: a run of one label is a span, unless that is O or 0'
tokens\t'No spans: each token has a label of its own, such as a part of speech'"
complete -c project-labels -l label-names -d 'What labels that are numbers stand for, from 0 on, such as O,B-PER,I-PER' -r
complete -c project-labels -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c project-labels -s s -l source -d 'Source sentences, one a line, in place of CORPUS' -r -F
complete -c project-labels -s t -l target -d 'Their translations, line by line' -r -F
complete -c project-labels -l columns -d 'The source and target: columns, counted from 1 or named as in the header row; keys of JSON, such as translation.en; or languages of TMX, XLIFF or PO' -r
complete -c project-labels -l header -d 'The first line, or the first N, are no pairs and get empty output lines' -r
complete -c project-labels -l csv -d 'Read CSV, as for a name ending in .csv; the first row shows the delimiter unless it is given' -r
complete -c project-labels -l token-rules -d 'The version of the rules that make words of text; 1 is that of models of formats 1 to 3 [default: a saved model\'s, or else the latest]' -r
complete -c project-labels -l pieces -d 'The tokens are subword pieces: learn from whole words, and link their pieces' -r -f -a "sentencepiece\t'`▁un break able`: a word\'s first piece is marked'
bpe\t'`un@@ break@@ able`: all but a word\'s last piece are marked'"
complete -c project-labels -l split -d 'What separates tokens, unless the text is raw [default: ascii]' -r -f -a "ascii\t'ASCII white space, as in Moses and fast_align'
unicode\t'Any Unicode white space, as in Python and eflomal'"
complete -c project-labels -l encoding -d 'The text\'s encoding, such as windows-1252, when it is not UTF-8 or UTF-16' -r
complete -c project-labels -l threads -d 'Threads to use, which never changes the result [default: all cores]' -r
complete -c project-labels -l memory -d 'The most heap to use, such as 500M or 8G; the rest goes to temporary files, which never changes the result [default: 3/4 of the machine\'s or the control group\'s memory]' -r
complete -c project-labels -l seed -d 'Seed for random choices' -r
complete -c project-labels -l one-based -d 'The links count positions from 1'
complete -c project-labels -l swap -d 'The links have the target position first'
complete -c project-labels -l raw -d 'The text is not tokenised: split it into words and punctuation marks, in any script'
complete -c project-labels -l whole-words -d 'In raw text, keep words with hyphens or apostrophes whole, as Tagalog, Swahili and Uzbek need'
complete -c project-labels -l markup -d 'The text has inline XML or HTML: take the tags out, and count only the other tokens'
complete -c project-labels -s q -l quiet -d 'Print only errors: no warnings, notes or progress'
complete -c project-labels -l progress -d 'Show progress, as plain lines, when standard error is not a terminal'
complete -c project-labels -s h -l help -d 'Print help (see more with \'--help\')'
complete -c project-labels -s V -l version -d 'Print version'
