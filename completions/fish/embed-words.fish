complete -c embed-words -s o -l output -d 'Write to FILE atomically, not to standard output; a name ending in .gz, .xz, .bz2 or .zst is compressed' -r -F
complete -c embed-words -l pretrained -d 'Use a multilingual encoder as the prior, which is slower and more accurate. NAME is a folder or a name on the Hugging Face hub [default: sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2]' -r
complete -c embed-words -l pretrained-layer -d 'The encoder\'s layer, counted from 1; implies --pretrained [default: just over half way up]' -r
complete -c embed-words -l checkpoint -d 'Save progress to FILE, and resume from it if it exists; a signal saves too, and exits 75' -r -F
complete -c embed-words -l checkpoint-every -d 'Time between checkpoints' -r
complete -c embed-words -l threads -d 'Threads to use, which never changes the result [default: all cores]' -r
complete -c embed-words -l memory -d 'The most heap to use, such as 500M or 8G; the rest goes to temporary files, which never changes the result [default: 3/4 of the machine\'s or the control group\'s memory]' -r
complete -c embed-words -l seed -d 'Seed for random choices' -r
complete -c embed-words -l download-only -d 'Fetch and check the encoder, and read no state'
complete -c embed-words -s q -l quiet -d 'Print only errors: no warnings, notes or progress'
complete -c embed-words -l progress -d 'Show progress, as plain lines, when standard error is not a terminal'
complete -c embed-words -s h -l help -d 'Print help (see more with \'--help\')'
complete -c embed-words -s V -l version -d 'Print version'
