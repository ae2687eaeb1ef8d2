complete -c decode -l threshold -d 'The least probability of a symmetric link; raise it for precision [default: 0.3; 0.4 for a thorough model]' -r
complete -c decode -l format -d 'How each line is written' -r -f -a "pharaoh\t'`0-0 1-2`: source-target, counted from 0'
giza\t'GIZA++\'s A3 format, three lines a pair, for one direction'
jsonl\t'One JSON object a line, with tokens, links and their probabilities'"
complete -c decode -l counts -d 'Use these counts: the sum of all shards for a trained shard, or any model for new text' -r -F
complete -c decode -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c decode -l pretrained -d 'Use a multilingual encoder as the prior, which is slower and more accurate. NAME is a folder or a name on the Hugging Face hub [default: sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2]' -r
complete -c decode -l pretrained-layer -d 'The encoder\'s layer, counted from 1; implies --pretrained [default: just over half way up]' -r
complete -c decode -l threads -d 'Threads to use, which never changes the result [default: all cores]' -r
complete -c decode -l memory -d 'The most heap to use, such as 500M or 8G; the rest goes to temporary files, which never changes the result [default: 3/4 of the machine\'s or the control group\'s memory]' -r
complete -c decode -l seed -d 'Seed for random choices' -r
complete -c decode -l joint -d 'Print one symmetric set of links, from both directions\' probabilities'
complete -c decode -l forward -d 'Print the forward links alone: each target word has at most one'
complete -c decode -l reverse -d 'Print the reverse links alone: each source word has at most one'
complete -c decode -l scores -d 'Add a last column from 0 to 1: under the default model, the probability that the pair is a whole translation, so keep what scores 0.5 or more'
complete -c decode -s q -l quiet -d 'Print only errors: no warnings, notes or progress'
complete -c decode -l progress -d 'Show progress, as plain lines, when standard error is not a terminal'
complete -c decode -s h -l help -d 'Print help (see more with \'--help\')'
complete -c decode -s V -l version -d 'Print version'
