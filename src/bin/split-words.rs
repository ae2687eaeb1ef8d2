bayalign::command!(SplitWords);
