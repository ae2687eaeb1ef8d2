complete -c extract-terms -l terms -d 'Look up the terms in FILE' -r -F
complete -c extract-terms -l top -d 'Keep each term\'s N best translations [default: 10 with --terms, else 1]' -r
complete -c extract-terms -l format -d 'The output format' -r -f -a "tsv\t'Term, translation, count, share, and the number of a line that shows it'
jsonl\t'A record for each term, with examples and their offsets'
tbx\t'A glossary for translation tools'"
complete -c extract-terms -l languages -d 'The languages of a TBX glossary, such as en,de' -r
complete -c extract-terms -l max-words -d 'The maximum number of words in a source term' -r
complete -c extract-terms -l min-words -d 'The minimum number of words in a term or in its translation' -r
complete -c extract-terms -l min-count -d 'The minimum count of a term\'s best translation' -r
complete -c extract-terms -l max-terms -d 'Print at most N terms' -r
complete -c extract-terms -s o -l output -d 'Write to FILE instead of standard output' -r -F
complete -c extract-terms -s s -l source -d 'Source sentences, one per line' -r -F
complete -c extract-terms -s t -l target -d 'Their translations, one per line' -r -F
complete -c extract-terms -l columns -d 'Source and target columns, such as 2,3 or en,fr' -r
complete -c extract-terms -l header -d 'The first line is a header, or the first N are' -r
complete -c extract-terms -l csv -d 'Read CSV, even if the file\'s name does not end in .csv' -r
complete -c extract-terms -l token-rules -d 'The version of the tokenising rules' -r
complete -c extract-terms -l pieces -d 'The text is split into subword pieces' -r -f -a "sentencepiece\t'`▁un break able`: a word\'s first piece is marked'
bpe\t'`un@@ break@@ able`: all but a word\'s last piece are marked'"
complete -c extract-terms -l split -d 'The white space that separates tokens in tokenised text [default: ascii]' -r -f -a "ascii\t'ASCII white space, as in Moses and fast_align'
unicode\t'Any Unicode white space, as in Python and eflomal'"
complete -c extract-terms -l encoding -d 'The text\'s encoding, such as windows-1252' -r
complete -c extract-terms -l max-length -d 'Skip pairs with more than N tokens on a side [default: 2000]' -r
complete -c extract-terms -l save-counts -d 'Save the trained model to FILE' -r -F
complete -c extract-terms -l counts -d 'Align with a saved model, and do not train' -r -F
complete -c extract-terms -l prior -d 'Use a saved model as prior knowledge' -r -F
complete -c extract-terms -l dictionary -d 'Use known translations as prior knowledge' -r -F
complete -c extract-terms -l dictionary-languages -d 'The source and target languages to take from a TBX glossary, such as en,de' -r
complete -c extract-terms -l pretrained -d 'Use a pretrained multilingual encoder' -r
complete -c extract-terms -l pretrained-layer -d 'The encoder\'s layer to use, counted from 1' -r
complete -c extract-terms -l checkpoint -d 'Save progress to FILE, and resume from it' -r -F
complete -c extract-terms -l checkpoint-every -d 'Time between checkpoints' -r
complete -c extract-terms -l threads -d 'The number of threads' -r
complete -c extract-terms -l memory -d 'Limit the heap to SIZE, such as 500M or 8G' -r
complete -c extract-terms -l seed -d 'Seed for random choices' -r
complete -c extract-terms -l inconsistent -d 'List lines that translate a term differently'
complete -c extract-terms -l print-header -d 'Print a header row with the column names'
complete -c extract-terms -l one-based -d 'The links count positions from 1'
complete -c extract-terms -l swap -d 'The links give the target position first'
complete -c extract-terms -l raw -d 'Tokenise the text first'
complete -c extract-terms -l whole-words -d 'Do not split at hyphens and apostrophes'
complete -c extract-terms -l markup -d 'Remove inline XML or HTML tags from the text'
complete -c extract-terms -l strict -d 'Stop at the first bad line'
complete -c extract-terms -l keep-case -d 'Do not fold case'
complete -c extract-terms -l thorough -d 'Train longer, for better links'
complete -c extract-terms -s q -l quiet -d 'Print errors only, and no warnings, notes or progress'
complete -c extract-terms -l progress -d 'Show progress even when standard error is not a terminal'
complete -c extract-terms -s h -l help -d 'Print help (see more with \'--help\')'
complete -c extract-terms -s V -l version -d 'Print version'
