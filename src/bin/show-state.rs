bayalign::command!(ShowState);
