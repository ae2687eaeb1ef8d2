complete -c bayalign -s s -l source -d 'Source sentences, one a line, in place of CORPUS' -r -F
complete -c bayalign -s t -l target -d 'Their translations, line by line' -r -F
complete -c bayalign -l columns -d 'The source and target: columns, counted from 1 or named as in the header row; keys of JSON, such as translation.en; or languages of TMX, XLIFF or PO' -r
complete -c bayalign -l header -d 'The first line, or the first N, are no pairs and get empty output lines' -r
complete -c bayalign -l csv -d 'Read CSV, as for a name ending in .csv; the first row shows the delimiter unless it is given' -r
complete -c bayalign -l token-rules -d 'The version of the rules that make words of text; 1 is that of models of formats 1 to 3 [default: a saved model\'s, or else the latest]' -r
complete -c bayalign -l pieces -d 'The tokens are subword pieces: learn from whole words, and link their pieces' -r -f -a "sentencepiece\t'`▁un break able`: a word\'s first piece is marked'
bpe\t'`un@@ break@@ able`: all but a word\'s last piece are marked'"
complete -c bayalign -l split -d 'What separates tokens, unless the text is raw [default: ascii]' -r -f -a "ascii\t'ASCII white space, as in Moses and fast_align'
unicode\t'Any Unicode white space, as in Python and eflomal'"
complete -c bayalign -l encoding -d 'The text\'s encoding, such as windows-1252, when it is not UTF-8 or UTF-16' -r
complete -c bayalign -l max-length -d 'Skip pairs with more than N tokens on a side [default: 2000]' -r
complete -c bayalign -l links -d 'Start from these links: one column, forward<TAB>reverse, or GIZA++\'s A3. Give it twice for a forward and a reverse file' -r -F
complete -c bayalign -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c bayalign -l threshold -d 'The least probability of a symmetric link; raise it for precision [default: 0.3; 0.4 for a thorough model]' -r
complete -c bayalign -l format -d 'How each line is written' -r -f -a "pharaoh\t'`0-0 1-2`: source-target, counted from 0'
giza\t'GIZA++\'s A3 format, three lines a pair, for one direction'
jsonl\t'One JSON object a line, with tokens, links and their probabilities'"
complete -c bayalign -l gold -d 'Correct links for some lines, in any form that `score-aer` reads. Those pairs keep them, and the rest follow their conventions. An empty line is a pair that is not annotated' -r -F
complete -c bayalign -l fixed-links -d 'Links that are kept and learnt from, while the rest of each pair is filled in' -r -F
complete -c bayalign -l save-counts -d 'Also write the trained model to FILE, for --counts, --prior and `lexicon`' -r -F
complete -c bayalign -l counts -d 'Train nothing: align with a saved model, answering each line as it arrives' -r -F
complete -c bayalign -l prior -d 'Learn on top of the counts of other text, from `sum-counts` or --save-counts' -r -F
complete -c bayalign -l dictionary -d 'Known translations: a TBX glossary, or lines of source, a tab, target, and perhaps a tab and a count' -r -F
complete -c bayalign -l dictionary-languages -d 'The source and the target among the languages of a TBX glossary, such as en,de' -r
complete -c bayalign -l pretrained -d 'Use a multilingual encoder as the prior, which is slower and more accurate. NAME is a folder or a name on the Hugging Face hub [default: sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2]' -r
complete -c bayalign -l pretrained-layer -d 'The encoder\'s layer, counted from 1; implies --pretrained [default: just over half way up]' -r
complete -c bayalign -l checkpoint -d 'Save progress to FILE, and resume from it if it exists; a signal saves too, and exits 75' -r -F
complete -c bayalign -l checkpoint-every -d 'Time between checkpoints' -r
complete -c bayalign -l threads -d 'Threads to use, which never changes the result [default: all cores]' -r
complete -c bayalign -l memory -d 'The most heap to use, such as 500M or 8G; the rest goes to temporary files, which never changes the result [default: 3/4 of the machine\'s or the control group\'s memory]' -r
complete -c bayalign -l seed -d 'Seed for random choices' -r
complete -c bayalign -l raw -d 'The text is not tokenised: split it into words and punctuation marks, in any script'
complete -c bayalign -l whole-words -d 'In raw text, keep words with hyphens or apostrophes whole, as Tagalog, Swahili and Uzbek need'
complete -c bayalign -l markup -d 'The text has inline XML or HTML: take the tags out, and count only the other tokens'
complete -c bayalign -l strict -d 'Stop at a bad line, instead of warning and giving it an empty output line'
complete -c bayalign -l keep-case -d 'Tell words apart by case'
complete -c bayalign -l one-based -d 'The files of links count positions from 1'
complete -c bayalign -l swap -d 'The files of links have the target position first'
complete -c bayalign -l forward -d 'Print the forward links alone: each target word has at most one'
complete -c bayalign -l reverse -d 'Print the reverse links alone: each source word has at most one'
complete -c bayalign -l scores -d 'Add a last column from 0 to 1: under the default model, the probability that the pair is a whole translation, so keep what scores 0.5 or more'
complete -c bayalign -l thorough -d 'Take several times as long for better links: adds suffixes, fertility and more sweeps'
complete -c bayalign -s q -l quiet -d 'Print only errors: no warnings, notes or progress'
complete -c bayalign -l progress -d 'Show progress, as plain lines, when standard error is not a terminal'
complete -c bayalign -s h -l help -d 'Print help (see more with \'--help\')'
complete -c bayalign -s V -l version -d 'Print version'
