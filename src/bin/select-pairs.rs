bayalign::command!(SelectPairs);
