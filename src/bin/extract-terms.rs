bayalign::command!(ExtractTerms);
