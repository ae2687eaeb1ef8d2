bayalign::command!(EmbedWords);
