complete -c bayalign -s s -l source -d 'Source sentences, one per line' -r -F
complete -c bayalign -s t -l target -d 'Their translations, one per line' -r -F
complete -c bayalign -l columns -d 'Source and target columns, such as 2,3 or en,fr' -r
complete -c bayalign -l header -d 'The first line is a header, or the first N are' -r
complete -c bayalign -l csv -d 'Read CSV, even if the file\'s name does not end in .csv' -r
complete -c bayalign -l token-rules -d 'The version of the tokenising rules' -r
complete -c bayalign -l pieces -d 'The text is split into subword pieces' -r -f -a "sentencepiece\t'`▁un break able`: a word\'s first piece is marked'
bpe\t'`un@@ break@@ able`: all but a word\'s last piece are marked'"
complete -c bayalign -l split -d 'The white space that separates tokens in tokenised text [default: ascii]' -r -f -a "ascii\t'ASCII white space, as in Moses and fast_align'
unicode\t'Any Unicode white space, as in Python and eflomal'"
complete -c bayalign -l encoding -d 'The text\'s encoding, such as windows-1252' -r
complete -c bayalign -l max-length -d 'Skip pairs with more than N tokens on a side [default: 2000]' -r
complete -c bayalign -l links -d 'Start training from the links in FILE' -r -F
complete -c bayalign -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c bayalign -l threshold -d 'The minimum probability of a symmetric link' -r
complete -c bayalign -l format -d 'The output format' -r -f -a "pharaoh\t'`0-0 1-2`: source-target, counted from 0'
giza\t'GIZA++\'s A3 format, three lines a pair, for one direction'
jsonl\t'One JSON object a line, with tokens, links and their probabilities'"
complete -c bayalign -l gold -d 'Learn from corrected links for some of the lines' -r -F
complete -c bayalign -l fixed-links -d 'Keep these links, and align the other words' -r -F
complete -c bayalign -l save-counts -d 'Save the trained model to FILE' -r -F
complete -c bayalign -l counts -d 'Align with a saved model, and do not train' -r -F
complete -c bayalign -l prior -d 'Use a saved model as prior knowledge' -r -F
complete -c bayalign -l dictionary -d 'Use known translations as prior knowledge' -r -F
complete -c bayalign -l dictionary-languages -d 'The source and target languages to take from a TBX glossary, such as en,de' -r
complete -c bayalign -l pretrained -d 'Use a pretrained multilingual encoder' -r
complete -c bayalign -l pretrained-layer -d 'The encoder\'s layer to use, counted from 1' -r
complete -c bayalign -l checkpoint -d 'Save progress to FILE, and resume from it' -r -F
complete -c bayalign -l checkpoint-every -d 'Time between checkpoints' -r
complete -c bayalign -l threads -d 'The number of threads' -r
complete -c bayalign -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c bayalign -l seed -d 'Seed for random choices' -r
complete -c bayalign -l raw -d 'Tokenise the text first'
complete -c bayalign -l whole-words -d 'Do not split at hyphens and apostrophes'
complete -c bayalign -l markup -d 'Remove inline XML or HTML tags from the text'
complete -c bayalign -l strict -d 'Stop at the first bad line'
complete -c bayalign -l keep-case -d 'Do not fold case'
complete -c bayalign -l one-based -d 'The link files count positions from 1'
complete -c bayalign -l swap -d 'The link files give the target position first'
complete -c bayalign -l forward -d 'Print only the forward links'
complete -c bayalign -l reverse -d 'Print only the reverse links'
complete -c bayalign -l scores -d 'Add a score from 0 to 1, for filtering'
complete -c bayalign -l thorough -d 'Train longer, for better links'
complete -c bayalign -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c bayalign -l progress -d 'Show progress even when standard error is not a terminal'
complete -c bayalign -s h -l help -d 'Print help (see more with \'--help\')'
complete -c bayalign -s V -l version -d 'Print version'
