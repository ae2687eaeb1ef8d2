bayalign::command!(Lexicon);
