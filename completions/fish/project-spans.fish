complete -c project-spans -l spans -d 'The JSON key that holds the spans' -r
complete -c project-spans -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c project-spans -s s -l source -d 'Source sentences, one per line' -r -F
complete -c project-spans -s t -l target -d 'Their translations, one per line' -r -F
complete -c project-spans -l columns -d 'Source and target columns, such as 2,3 or en,fr' -r
complete -c project-spans -l header -d 'The first line is a header, or the first N are' -r
complete -c project-spans -l csv -d 'Read CSV, even if the file\'s name does not end in .csv' -r
complete -c project-spans -l token-rules -d 'The version of the tokenising rules' -r
complete -c project-spans -l pieces -d 'The text is split into subword pieces' -r -f -a "sentencepiece\t'`▁un break able`: a word\'s first piece is marked'
bpe\t'`un@@ break@@ able`: all but a word\'s last piece are marked'"
complete -c project-spans -l split -d 'The white space that separates tokens in tokenised text [default: ascii]' -r -f -a "ascii\t'ASCII white space, as in Moses and fast_align'
unicode\t'Any Unicode white space, as in Python and eflomal'"
complete -c project-spans -l encoding -d 'The text\'s encoding, such as windows-1252' -r
complete -c project-spans -l max-length -d 'Skip pairs with more than N tokens on a side [default: 2000]' -r
complete -c project-spans -l save-counts -d 'Save the trained model to FILE' -r -F
complete -c project-spans -l counts -d 'Align with a saved model, and do not train' -r -F
complete -c project-spans -l prior -d 'Use a saved model as prior knowledge' -r -F
complete -c project-spans -l dictionary -d 'Use known translations as prior knowledge' -r -F
complete -c project-spans -l dictionary-languages -d 'The source and target languages to take from a TBX glossary, such as en,de' -r
complete -c project-spans -l pretrained -d 'Use a pretrained multilingual encoder' -r
complete -c project-spans -l pretrained-layer -d 'The encoder\'s layer to use, counted from 1' -r
complete -c project-spans -l checkpoint -d 'Save progress to FILE, and resume from it' -r -F
complete -c project-spans -l checkpoint-every -d 'Time between checkpoints' -r
complete -c project-spans -l threads -d 'The number of threads' -r
complete -c project-spans -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c project-spans -l seed -d 'Seed for random choices' -r
complete -c project-spans -l one-based -d 'The links count positions from 1'
complete -c project-spans -l swap -d 'The links give the target position first'
complete -c project-spans -l raw -d 'Tokenise the text first'
complete -c project-spans -l whole-words -d 'Do not split at hyphens and apostrophes'
complete -c project-spans -l markup -d 'Remove inline XML or HTML tags from the text'
complete -c project-spans -l strict -d 'Stop at the first bad line'
complete -c project-spans -l keep-case -d 'Do not fold case'
complete -c project-spans -l thorough -d 'Train longer, for better links'
complete -c project-spans -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c project-spans -l progress -d 'Show progress even when standard error is not a terminal'
complete -c project-spans -s h -l help -d 'Print help (see more with \'--help\')'
complete -c project-spans -s V -l version -d 'Print version'
